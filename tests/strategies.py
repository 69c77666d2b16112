"""Random problems that use the whole model."""

import random
from contextlib import suppress
from dataclasses import replace

from hypothesis import strategies

from islands import Activity, InputError, Link, Objective, Problem, Project, Resource

seeds = strategies.integers(0, 2**32)


def random_problem(seed, most_activities=14):
    """Each feature is switched on for some problems only, so that plain ones occur too."""
    rng = random.Random(seed)
    while True:
        try:
            return _draw(rng, most_activities)
        except InputError:
            continue


def problems(most_activities=14):
    return seeds.map(lambda seed: random_problem(seed, most_activities))


def random_portfolio(seed, most_activities=14, longest=None):
    """The same with an objective that goes by projects. `longest` limits the durations."""
    rng = random.Random(seed)
    while True:
        problem = random_problem(rng.getrandbits(32), most_activities)
        scale, names = sum(problem.network.durations) + 1, "pqr"[: rng.randint(1, 3)]
        releases = {project.name: project.release for project in problem.projects}

        def perhaps(most, chance):
            return rng.randint(0, most) if rng.random() < chance else None

        projects = [
            Project(
                name,
                releases.get(name, 0),
                perhaps(scale, 0.9),
                perhaps(scale // 2, 0.6),
                rng.choice([1, 2, 0.5]),
            )
            for name in names
        ]
        activities = [replace(each, project=rng.choice([None, *names * 4])) for each in problem.activities]
        weights = (rng.choice([1, 1, 1, 0, 2.5]) for _ in range(3))
        objective = Objective(
            rng.choice(["project-delay", "weighted-tardiness", "due-date", "due-date"]), *weights
        )
        with suppress(InputError):
            objective.check_solvable(problem := Problem(activities, problem.resources, projects, objective))
            if not longest or max(problem.network.durations) <= longest:
                return problem


def portfolios(most_activities=14):
    return seeds.map(lambda seed: random_portfolio(seed, most_activities))


def _draw(rng, most_activities):
    lags, releases, fixed, stepped = (rng.random() < 0.4 for _ in range(4))
    unit, longest = rng.choice([1, 1, 1, 7]), rng.choice([3, 9, 9, 16, 17, 40, 150, 3000])
    count = rng.randint(1, most_activities)

    def time(factor=1):
        return unit * rng.randint(0, int(longest * factor))

    sizes = rng.choice([[4], [4], [1, 3, 127, 128], [255, 256, 70_000], [5, 2**31 - 1], [9, 2**31, 10**18]])
    tops = {f"r{number}": rng.choice(sizes) for number in range(rng.choice([0, 1, 1, 2, 4, 4, 13]))}
    resources = []
    for name, top in tops.items():
        periods = sorted({time(4) for _ in range(rng.randint(1, 4))} | ({0} if rng.random() < 0.9 else set()))
        steps = [(period, rng.choice([top, top, top, rng.randint(0, top)])) for period in periods]
        resources.append(Resource(name, steps if stepped and rng.random() < 0.7 else top))

    projects = [Project(name, time() * releases) for name in ("p", "q")[: rng.randint(0, 2)]]
    activities, density, share = [], rng.choice([0.05, 0.2, 0.6]), rng.choice([0.3, 1])
    for number in range(count):
        links = [
            Link(f"a{before}", rng.choice(["FS", "SS", "FF", "SF"]), time() - time())
            if lags
            else f"a{before}"
            for before in range(number)
            if rng.random() < density
        ]
        activity = Activity(
            id=f"a{number}",
            duration=time() * (rng.random() < 0.9),
            demands={name: rng.randint(0, top) for name, top in tops.items() if rng.random() < share},
            predecessors=links,
            project=rng.choice([None, *(project.name for project in projects)]),
            release=time(2) * (releases and rng.random() < 0.3),
            fixed_start=time(5) if fixed and rng.random() < 0.15 else None,
        )
        activities.append(activity)
    rng.shuffle(activities)
    return Problem(activities, resources, projects)
