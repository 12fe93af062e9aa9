"""Measures the CPU that the driver spends on each message, with up to 1,000 simulated islands.

    python -m benchmarks.coordinator

The real coordinator runs a timed search into a real folder, with ring migration. The islands are
simulated: each reports at the pace that it is told, with a schedule of 120 activities. Ray's own
cost for a message is measured apart, on a real actor, and added.
"""

import argparse
import heapq
import tempfile
import time
from pathlib import Path

import numpy as np
import ray

import skerry
from cluster.island.loop import SNAPSHOT_SECONDS
from cluster.island.messages import (
    Arrival,
    Counters,
    Go,
    Halt,
    Launch,
    Message,
    Offer,
    Order,
    Phase,
    Report,
    Saved,
)
from cluster.ray.backend import GATHERING_SECONDS
from cluster.search import Search
from cluster.settings import Settings
from cluster.storage.run_folder import RunFolder
from cluster.storage.run_state import RunState
from cluster.supervisor import Method
from cluster.synchronisation import report_pause
from islands.migration import MigrationPolicy
from islands.ordering.ga import Ga
from problems.model.problem import Presolve

ACTIVITIES = 120
POPULATION = 60
PROJECT = skerry.Project([skerry.Activity(str(number), 1) for number in range(ACTIVITIES)])
SCHEDULE = skerry.Solution(ACTIVITIES, np.arange(ACTIVITIES))
SNAPSHOT = {"members": np.zeros((POPULATION, ACTIVITIES), np.int64)}


class SimulatedIsland:
    def __init__(self, launch: Launch) -> None:
        self.launch, self.counters, self.arrivals = launch, Counters(), []
        self.pause = self.zero = self.saved_at = 0.0

    def report(self, phase: Phase) -> Report:
        seconds, policy = time.monotonic() - self.zero, self.launch.migration
        share = self.launch.budget.share(seconds, 0) if self.zero else 0
        emigrate = policy.epoch(share) > policy.epoch(self.counters.share)
        self.counters = Counters(share=share, schedules=self.counters.schedules + 1)
        saved = None
        if self.zero and seconds - self.saved_at > SNAPSHOT_SECONDS:
            self.saved_at, saved = seconds, Saved(self.counters, SNAPSHOT, [SCHEDULE] * 8, SCHEDULE)
        arrivals, self.arrivals = self.arrivals, []
        best = SCHEDULE if phase is Phase.READY else None
        stats = skerry.Stats(self.counters.schedules, mean=ACTIVITIES)
        return Report(phase, self.counters, stats, best, [SCHEDULE] * emigrate, arrivals, saved)


class SimulatedBackend:
    """Notes the driver's CPU time, and the messages, from the first `Go` to the first `Halt`."""

    def __init__(self, count: int) -> None:
        self.count, self.islands, self.due = count, {}, []
        self.messages, self.began, self.cpu_seconds = 0, 0.0, 0.0

    def cpus(self) -> int:
        return self.count

    def launch(self, launch: Launch, crowd: bool) -> bool:
        self.islands[launch.number] = SimulatedIsland(launch)
        heapq.heappush(self.due, (0.0, launch.number, Phase.READY))
        return True

    def post(self, number: int, order: Order) -> None:
        island, now = self.islands[number], time.monotonic()
        match order:
            case Go():
                self.began = self.began or time.process_time()
                island.pause, island.zero = order.pause, now - order.seconds
                staggered = now + order.pause * (number + 1) / self.count
                heapq.heappush(self.due, (staggered, number, Phase.SEARCHING))
            case Offer():
                self.messages += 1
                island.arrivals += [
                    Arrival(one.source, ACTIVITIES, False) for one in order.migrants
                ]
            case Halt():
                if not self.cpu_seconds:
                    self.cpu_seconds, self.due = time.process_time() - self.began, []
                heapq.heappush(self.due, (0.0, number, Phase.DONE))

    def receive(self, timeout: float) -> list[tuple[int, Message]]:
        time.sleep(max(0, min(timeout, self.due[0][0] - time.monotonic())))
        news, now = [], time.monotonic()
        while self.due and self.due[0][0] <= now:
            _, number, phase = heapq.heappop(self.due)
            news.append((number, self.islands[number].report(phase)))
            if phase is Phase.SEARCHING:
                self.messages += 1
                heapq.heappush(self.due, (now + self.islands[number].pause, number, phase))
        return news

    def close(self) -> None:
        self.islands.clear()


def simulate(count: int, seconds: float) -> SimulatedBackend:
    # Migrations come as often as in a search of ten minutes.
    migration = MigrationPolicy(interval=min(1, MigrationPolicy().interval * 600 / seconds / 1.01))
    state = RunState(Settings(seed=1, methods=["ga"], time=seconds, migration=migration))
    state.resize(count)
    backend = SimulatedBackend(count)
    with tempfile.TemporaryDirectory() as folder:
        outcome = Search(
            problem=PROJECT,
            state=state,
            presolve=Presolve(),
            methods={"ga": Method(Ga, None)},
            open_backend=lambda: backend,
            folder=RunFolder(Path(folder)),
        ).run()
    if outcome.error:
        raise outcome.error
    return backend


class Echo:
    def __init__(self) -> None:
        self.report = Report(Phase.SEARCHING, Counters(), skerry.Stats(0), emigrants=[SCHEDULE])

    def collect(self) -> list[Report]:
        return [self.report]


def ray_cost(awaited: int, waits: int = 100) -> float:
    """The driver's CPU seconds to ask for a report, wait for it among `awaited`, and read it."""
    gathered = 1 + int(awaited / report_pause(awaited) * awaited * GATHERING_SECONDS)
    echo = ray.remote(num_cpus=0, enable_task_events=False)(Echo).remote()
    silent = ray.remote(num_cpus=0)(lambda: time.sleep(3_600)).remote()
    identity = ray.remote(num_cpus=0)(lambda value: value)
    others = [identity.remote(silent) for _ in range(awaited - gathered)]
    ray.get(echo.collect.remote())
    began = time.process_time()
    for _ in range(waits):
        asked = [echo.collect.remote() for _ in range(gathered)]
        _, waiting = ray.wait([*others, *asked])
        if waiting:
            ray.wait(waiting, num_returns=len(waiting), timeout=0)
        for reference in asked:
            ray.get(reference)
    seconds = time.process_time() - began
    ray.cancel(silent, force=True)
    return seconds / (waits * gathered)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=35, help="of each simulated search")
    parser.add_argument("--islands", type=int, nargs="+", default=[2, 32, 256, 1_000])
    arguments = parser.parse_args()
    with skerry.session():
        transport = {count: ray_cost(count) for count in arguments.islands}
    print(
        "| Islands | Seconds between reports | Messages a second | Coordinator, ms each "
        "| Ray, ms each | Share of one core |\n|---|---|---|---|---|---|"
    )
    for count in arguments.islands:
        backend = simulate(count, arguments.seconds)
        rate, own = backend.messages / arguments.seconds, backend.cpu_seconds / backend.messages
        print(
            f"| {count:,} | {report_pause(count):.2f} | {rate:.0f} | {1_000 * own:.2f} "
            f"| {1_000 * transport[count]:.2f} | {rate * (own + transport[count]):.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
