"""Seeded random projects with every feature of the model."""

import random

from problems.model.project import LINK_TYPES, Activity, Link, Project, Resource


def random_project(seed, size=12, resources=2, capacity=6, durations=range(7), lags=True):
    """Activities are listed in a random order; with `lags` come releases and all link types."""
    rng = random.Random(seed)
    longest = max(durations)
    amounts = [1, capacity // 3, capacity // 2, (capacity + 1) // 2, capacity - 1, capacity]
    activities = []
    for number in range(size):
        leaders = rng.sample(range(number), min(number, rng.choice([0, 0, 1, 1, 2, 6])))
        after = [
            Link(f"a{leader}", rng.choice(LINK_TYPES), rng.randint(-longest, longest) // 2)
            if lags and rng.random() < 0.5
            else f"a{leader}"
            for leader in leaders
        ]
        uses = {f"r{r}": rng.choice(amounts) for r in range(resources) if rng.random() < 0.7}
        release = rng.randint(0, longest) if lags and rng.random() < 0.2 else 0
        activities.append(
            Activity(f"a{number}", rng.choice(durations), after=after, uses=uses, release=release)
        )
    rng.shuffle(activities)
    return Project(activities, [Resource(f"r{r}", capacity) for r in range(resources)])
