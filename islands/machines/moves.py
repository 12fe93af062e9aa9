"""Random changes to the sequences of one or two machines."""

from typing import NamedTuple

import numpy as np

from problems.jit.decorators import inline
from problems.jit.random import below, between, chance, uniform
from problems.objectives.profit.book import Book
from problems.objectives.profit.sequences import Sequences, position_at, position_in_order

MACHINE, BEGIN, END, COUNT = range(4)

# Running totals of the shares of the kinds of move. The rest are exchanges of a job or two.
_REPLACE, _REPLACE_FARTHER, _ROTATE, _CROSS, _SWAP_ENDS = 0.34, 0.4, 0.52, 0.77, 0.82
_FARTHEST_REPLACED = 4
_LONGEST_CROSSING = 10
_LONGEST_RUN = 16  # that two machines exchange
# Where a window holds more jobs than this, some moves go far along a sequence. They pass over many
# jobs, so their share of the moves is `_FAR_WORK` over the number of jobs in a window.
_NARROW, _FAR_WORK = 16, 8


class Move(NamedTuple):
    """One or two splices, each of which puts `COUNT` of its `jobs` from `BEGIN` to `END`."""

    splices: np.ndarray
    jobs: np.ndarray


def new_move(sequences: Sequences) -> Move:
    longest = max(_LONGEST_RUN, sequences.jobs.shape[1])
    return Move(np.zeros((2, 4), np.int64), np.zeros((2, longest), np.uint32))


@inline
def propose(book: Book, sequences: Sequences, move: Move, generator: np.ndarray) -> int:
    """Fill in a random move, and return its number of splices, which is 0 if none came of it."""
    machines = len(sequences.size)
    machine, kind = below(generator, machines), uniform(generator)
    if book.reach > _NARROW and chance(generator, _FAR_WORK / book.reach):
        return _go_far(book, sequences, move, machine, generator)
    if kind < _REPLACE_FARTHER:
        if not sequences.declined[0]:
            return _drop(sequences, move, machine, generator)
        job = sequences.pool[below(generator, sequences.declined[0])]
        position = _position_for(book, sequences, machine, job, generator)
        if kind < _REPLACE:
            return _replace(book, sequences, move, machine, position, job, generator)
        dropped = position + between(generator, -_FARTHEST_REPLACED, _FARTHEST_REPLACED - 1)
        return _insert_for(sequences, move, machine, position, job, dropped)
    if kind < _ROTATE or machines == 1:
        return _rotate(sequences, move, machine, generator)
    if not sequences.size[machine]:
        return 0
    other = below(generator, machines - 1)
    other += other >= machine
    begin = below(generator, sequences.size[machine])
    if kind >= _SWAP_ENDS:
        facing = _position_for(book, sequences, other, sequences.jobs[machine, begin], generator)
        end = min(begin + 1 + chance(generator, 0.3), sequences.size[machine])
        taken = chance(generator, 0.85) + chance(generator, 0.17)
        facing_end = min(facing + taken, sequences.size[other])
    else:
        facing = position_at(sequences, other, sequences.ready[machine, begin])
        if kind < _CROSS:
            end, facing_end = _rejoin(book, sequences, machine, begin, other, facing)
        elif chance(generator, 0.5):
            end, facing_end = sequences.size[machine], sequences.size[other]
        else:
            begin, end, facing, facing_end = 0, begin, 0, facing
    if not 0 < max(end - begin, facing_end - facing) <= _LONGEST_RUN:
        return 0
    _open_splice(move, 0, machine, begin, end)
    _append_run(sequences, move, 0, other, facing, facing_end)
    _open_splice(move, 1, other, facing, facing_end)
    _append_run(sequences, move, 1, machine, begin, end)
    return 2


@inline
def _position_for(
    book: Book, sequences: Sequences, machine: int, job: int, generator: np.ndarray
) -> int:
    slack = book.due[job] - book.release[job] - book.work[job] * book.pace[machine]
    return position_at(sequences, machine, book.release[job] + uniform(generator) * slack)


@inline
def _drop(sequences: Sequences, move: Move, machine: int, generator: np.ndarray) -> int:
    begin = below(generator, sequences.size[machine])
    _open_splice(move, 0, machine, begin, begin + 1)
    return min(1, sequences.size[machine])


@inline
def _replace(
    book: Book,
    sequences: Sequences,
    move: Move,
    machine: int,
    begin: int,
    job: int,
    generator: np.ndarray,
) -> int:
    """Put a declined job, or sometimes two or none, in place of up to two."""
    end = min(begin + below(generator, 3), sequences.size[machine])
    _open_splice(move, 0, machine, begin, end)
    kind = uniform(generator) if end > begin else 1.0
    if kind < 0.1:
        return 1
    if kind < 0.25:
        partner = sequences.pool[below(generator, sequences.declined[0])]
        if book.release[partner] + book.due[partner] > book.release[job] + book.due[job]:
            job, partner = partner, job
        if partner != job:
            _append(move, 0, partner)
    _append(move, 0, job)
    return 1


@inline
def _go_far(
    book: Book, sequences: Sequences, move: Move, machine: int, generator: np.ndarray
) -> int:
    """Put a job where it belongs in order: one from this machine, or a declined one for another."""
    if not sequences.size[machine]:
        return 0
    if sequences.declined[0] and chance(generator, 0.5):
        job = sequences.pool[below(generator, sequences.declined[0])]
        position = position_in_order(book, sequences, machine, job)
        distance = int(book.reach ** uniform(generator))
        dropped = position - distance if chance(generator, 0.5) else position + distance - 1
    else:
        dropped = below(generator, sequences.size[machine])
        job = sequences.jobs[machine, dropped]
        position = position_in_order(book, sequences, machine, job)
    return _insert_for(sequences, move, machine, position, job, dropped)


@inline
def _insert_for(
    sequences: Sequences, move: Move, machine: int, position: int, job: int, dropped: int
) -> int:
    """Insert a job at `position`, and make room by taking out the one at `dropped`."""
    if not 0 <= dropped < sequences.size[machine]:
        return 0
    _open_splice(move, 0, machine, min(dropped, position), max(dropped + 1, position))
    _append_run(sequences, move, 0, machine, dropped + 1, position)
    _append(move, 0, job)
    _append_run(sequences, move, 0, machine, position, dropped)
    return 1


@inline
def _rotate(sequences: Sequences, move: Move, machine: int, generator: np.ndarray) -> int:
    """Move a job up to three positions along its sequence."""
    count = 2 + chance(generator, 0.33) * between(generator, 1, 2)
    if count > sequences.size[machine]:
        return 0
    begin = below(generator, sequences.size[machine] - count + 1)
    pivot = begin + (1 if chance(generator, 0.5) else count - 1)
    _open_splice(move, 0, machine, begin, begin + count)
    _append_run(sequences, move, 0, machine, pivot, begin + count)
    _append_run(sequences, move, 0, machine, begin, pivot)
    return 1


@inline
def _rejoin(
    book: Book, sequences: Sequences, machine: int, begin: int, other: int, facing: int
) -> tuple[int, int]:
    """The ends of the shortest runs that two machines can exchange on time, or their beginnings.

    The machine with more time to spare takes the other's next job, until both can go on as before.
    """
    end, facing_end = begin, facing
    here, there = sequences.ready[machine, begin], sequences.ready[other, facing]
    for step in range(_LONGEST_CROSSING + 1):
        spare_here = sequences.limit[machine, end] - here
        spare_there = sequences.limit[other, facing_end] - there
        if step and min(spare_here, spare_there) >= 0:
            return end, facing_end
        can_give = end < sequences.size[machine]
        if facing_end < sequences.size[other] and (spare_here > spare_there or not can_give):
            job = sequences.jobs[other, facing_end]
            facing_end += 1
            here = finish = max(here, book.release[job]) + book.work[job] * book.pace[machine]
        elif can_give:
            job = sequences.jobs[machine, end]
            end += 1
            there = finish = max(there, book.release[job]) + book.work[job] * book.pace[other]
        else:
            break
        if finish > book.due[job]:
            break
    return begin, facing


@inline
def _open_splice(move: Move, side: int, machine: int, begin: int, end: int) -> None:
    move.splices[side, MACHINE], move.splices[side, COUNT] = machine, 0
    move.splices[side, BEGIN], move.splices[side, END] = begin, end


@inline
def _append(move: Move, side: int, job: int) -> None:
    move.jobs[side, move.splices[side, COUNT]] = job
    move.splices[side, COUNT] += 1


@inline
def _append_run(
    sequences: Sequences, move: Move, side: int, machine: int, begin: int, end: int
) -> None:
    for position in range(begin, end):
        _append(move, side, sequences.jobs[machine, position])
