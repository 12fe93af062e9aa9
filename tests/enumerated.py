"""Random problems small enough to enumerate, and their optima by the checker alone."""

from itertools import permutations, product
from random import Random

from problems.checker import check
from problems.model.orders import Job, Machine, Orders, Weights
from problems.model.project import Activity, Link, Project, Resource
from problems.model.rows import Row


def tiny_orders(seed, jobs=6):
    """Odd seeds have whole numbers and many exact fits; even ones have arbitrary real numbers."""
    random = Random(seed)
    draw = random.randint if seed % 2 else random.uniform
    made = []
    for number in range(jobs):
        work, release = draw(0, 7), draw(0, 6)
        due = max(0, release + work + draw(-2, 5))
        made.append(Job(f"j{number}", work, release=release, due=due, profit=draw(0, 9)))
    speeds = [random.choice((0.5, 0.7, 1, 1.3)) for _ in range(random.randint(1, 3))]
    machines = [Machine(f"m{number}", speed) for number, speed in enumerate(speeds)]
    weights = random.choice((Weights(0.7, 0.3), Weights(1, 0), Weights(0, 1)))
    return Orders(made, machines, weights=weights)


def best_profit(orders):
    """Try every order of every set of jobs on each machine, then every union of such sets."""
    unions = {frozenset()}
    for machine in orders.machines:
        sets = {_on_time(order, machine) for order in permutations(orders.jobs)}
        unions = {done | more for done in unions for more in sets}
    values = {j.id: orders.weights.profit * j.profit + orders.weights.count for j in orders.jobs}
    return max(sum(values[id] for id in done) for done in unions)


def _on_time(jobs, machine):
    free, done = 0, set()
    for job in jobs:
        finish = max(free, job.release) + job.work / machine.speed
        if job.work == 0 and job.release <= job.due:
            done.add(job.id)
        elif finish <= job.due + 1e-9:
            free = finish
            done.add(job.id)
    return frozenset(done)


def tiny_project(seed, objective):
    """Three or four activities with every kind of link, limit and price."""
    random = Random(seed)
    resources = [
        Resource(
            name,
            random.choice((None, 3, 4)),
            norm=random.randint(0, 3),
            price=random.choice((2, 3.7, random.uniform(1, 5))),
            over_price=random.choice((None, 1, 6.1, random.uniform(1, 5))),
            storable=random.random() < 0.4,
        )
        for name in "xy"
    ]
    activities = []
    for number in range(random.randint(3, 4)):
        duration = random.randint(0, 3)
        links = [
            Link(leader.id, random.choice(("FS", "SS", "FF", "SF")), random.randint(-2, 1))
            for leader in activities
            if random.random() < 0.3
        ]
        activities.append(
            Activity(
                f"a{number}",
                duration,
                after=links,
                uses={name: random.randint(0, 3) for name in "xy"},
                release=random.choice((0, 0, 1)),
                cash=[random.randint(-6, 8) for _ in range(duration + 1)],
            )
        )
    return Project(
        activities,
        resources,
        objective=objective,
        deadline=random.randint(4, 6),
        discount_rate=random.choice((0, 0.1, random.random())),
        budget=random.choice((None, [random.randint(0, 8), 0, 3])),
        credit_rate=random.choice((None, None, 0.05, 0.3)),
    )


def best_project_value(project):
    """The best value of all start times that pass the checker, or None."""
    choices = [
        [Row(a.id, start, start + a.duration) for start in range(project.deadline - a.duration + 1)]
        for a in project.activities
    ]
    verdicts = (check(project, rows) for rows in product(*choices))
    values = [verdict.value for verdict in verdicts if verdict.passed]
    return (max if project.maximise else min)(values, default=None)
