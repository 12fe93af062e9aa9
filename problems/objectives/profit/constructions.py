"""Schedules that are built in one pass, for every method to start from or to fall back on."""

import numpy as np

from problems.jit.decorators import kernel
from problems.model.solution import DECLINED, Solution
from problems.objectives.profit.book import Book
from problems.objectives.profit.prices import round_unit
from problems.objectives.profit.sequences import (
    Sequences,
    lateness,
    load,
    new_sequences,
    position_in_order,
    splice,
)
from problems.objectives.profit.timetable import timetable

_MOST_MACHINES_TRIED = 64
# The grid of `best_for_one_machine`: its pairs of a job and a finish, and its slots.
_MOST_PLACES, _MOST_SLOTS = 100_000_000, 1_000_000


def constructions(book: Book) -> list[Solution]:
    built = [densest_first(book)]
    if len(book.speed) == 1:
        built.append(best_for_one_machine(book))
    return built


def densest_first(book: Book) -> Solution:
    """Take the jobs by falling value for their work, each if it makes no job on a machine late."""
    machines, sequences = np.full(len(book.work), DECLINED), new_sequences(book)
    load(book, sequences, machines, book.due)
    jobs = book.open[np.argsort(-book.value[book.open] / book.work[book.open], kind="stable")]
    _insert_all(book, sequences, jobs.astype(np.uint32), machines)
    order = np.zeros(len(book.work))
    for row, size in zip(sequences.jobs, sequences.size, strict=True):
        order[row[:size]] = np.arange(size)
    return timetable(book, machines, order)


@kernel
def _insert_all(book: Book, sequences: Sequences, jobs: np.ndarray, machines: np.ndarray) -> None:
    machine = 0
    for index in range(len(jobs)):
        job = jobs[index : index + 1]
        for _ in range(min(len(book.speed), _MOST_MACHINES_TRIED)):
            machine = (machine + 1) % len(book.speed)
            position = position_in_order(book, sequences, machine, job[0])
            has_room = sequences.size[machine] + 1 < sequences.jobs.shape[1]
            if has_room and not lateness(book, sequences, machine, position, position, job):
                splice(book, sequences, machine, position, position, job)
                machines[job[0]] = machine
                break


def best_for_one_machine(book: Book) -> Solution:
    """The most valuable set of jobs, by the dynamic program of Lawler and Moore (1969).

    It takes the jobs in the order of their due times, which is exact if they are released together.
    Time is a grid of slots, to which work and releases are rounded up and due times down.
    """
    if not len(book.open):
        return densest_first(book)
    jobs = book.open[np.argsort(book.due[book.open], kind="stable")]
    work, origin = book.work[jobs] * book.pace[0], book.release[jobs].min()
    release, due = book.release[jobs] - origin, book.due[jobs] - origin
    room = (due - release).sum()
    slot = round_unit(max(room / _MOST_PLACES, due[-1] / _MOST_SLOTS, work.mean() / 100))
    # The nudge keeps 0.3 / 0.1 from being rounded up to 4.
    lengths, opens = (np.ceil(times / slot - 1e-9).astype(int) for times in (work, release))
    closes = (due / slot).astype(int)
    best = np.zeros(closes[-1] + 1)  # the most that the jobs so far earn by each time
    choices, known = [], 0
    for job, length, first, last in zip(jobs, lengths, opens + lengths, closes, strict=True):
        if first <= last:
            best[known : last + 1], known = best[known], last
            if_taken = best[first - length : last + 1 - length] + book.value[job]
            is_taken = np.packbits(if_taken > best[first : last + 1], bitorder="little")
            np.maximum(best[first : last + 1], if_taken, out=best[first : last + 1])
            choices.append((job, length, first, last, is_taken))
    machines, time = np.full(len(book.work), DECLINED), known
    for job, length, first, last, is_taken in reversed(choices):
        time = min(time, last)
        if time >= first and is_taken[(time - first) // 8] >> int(time - first) % 8 & 1:
            machines[job], time = 0, time - length
    return timetable(book, machines, book.due)
