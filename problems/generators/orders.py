"""Random orders in the four classes of the profit paper's first table."""

from random import Random
from typing import NamedTuple

from problems.model.orders import Job, Machine, Orders, Weights

SPEEDS = (0.5, 0.8, 1, 1.1, 1.3)


class OrderClass(NamedTuple):
    """A job is due at its release, plus its work, plus a slack of at least 1."""

    latest_release: int
    most_slack: int


CLASSES = {
    "1": OrderClass(40, 10),
    "2": OrderClass(70, 10),
    "3": OrderClass(40, 20),
    "4": OrderClass(70, 20),
}


def random_orders(random: Random, name: str, jobs: int, machines: int, kind: OrderClass) -> Orders:
    return Orders(
        [_random_job(random, f"J{number + 1}", kind) for number in range(jobs)],
        [Machine(f"M{number + 1}", random.choice(SPEEDS)) for number in range(machines)],
        name=name,
        weights=Weights(profit=0.7, count=0.3),
    )


def _random_job(random: Random, id: str, kind: OrderClass) -> Job:
    work = random.randint(1, 10)
    release = random.randint(0, kind.latest_release)
    due = release + work + random.randint(1, kind.most_slack)
    return Job(id, work, release=release, due=due, profit=random.randint(1, 20))
