"""Schedules per second, always as the ratio of two things that take turns."""

import importlib
import random
import sys
import time
from dataclasses import replace
from functools import partial
from statistics import median

import islands
from islands.kernels.packing import pack
from islands.variants import variant_class
from islands.variants.budget import Budget

TURNS = 3
WORK = 4_000_000  # activities to place in one search


def searched(problem):
    """The speed of a whole `activity-list` search on one core, which does not stop at the optimum."""
    kind, schedules = variant_class("activity-list", "tuned"), WORK // len(problem.activities)
    variant = kind(pack(problem), kind.parameters(), Budget(schedules, schedules), (1,))
    variant.load_kernels()
    began = time.perf_counter()
    variant.evolve(schedules)
    return schedules / (time.perf_counter() - began)


def in_turns(one, other):
    return median(one() / other() for _ in range(TURNS))


def tell(label, ratios):
    print(f"{label}: median {median(ratios):.2f}, least {min(ratios):.2f}, most {max(ratios):.2f}")


def speed(place):
    """A whole search over the bare decoder in C."""
    if not place.tools:
        print("left out: it needs --tools")
        return
    sys.path.append(str(place.tools))
    baseline = importlib.import_module("yardstick").schedules_per_second
    for name, every in (("j120", 10), ("rg300", 2), ("mplib", 2)):
        files = [place.file(name, instance) for instance in place.rows(name, every)]
        tell(name, [in_turns(partial(searched, islands.read(f)), partial(baseline, f, 0.05)) for f in files])


def in_minutes(problem):
    """A day has up to 480, so that durations have no common divisor."""
    rng = random.Random(1)
    longer = [
        replace(a, duration=a.duration and 480 * a.duration - rng.randrange(480)) for a in problem.activities
    ]
    return replace(problem, activities=longer)


def with_many_resources(problem):
    """Each activity uses three of 50, all scarce."""
    rng, names = random.Random(1), [f"r{number}" for number in range(50)]
    demands = ({name: rng.randint(1, 10) for name in rng.sample(names, 3)} for _ in problem.activities)
    activities = [replace(each, demands=own) for each, own in zip(problem.activities, demands, strict=True)]
    return replace(problem, activities=activities, resources=[islands.Resource(name, 12) for name in names])


def shapes(place):
    """How many times slower a search is on the same J120 projects in other shapes."""
    problems = [place.read("j120", instance) for instance in place.rows("j120", 70)]
    for shape in (in_minutes, with_many_resources):
        ratios = [in_turns(partial(searched, each), partial(searched, shape(each))) for each in problems]
        tell(shape.__name__.replace("_", " "), ratios)


def actors(place):
    """Schedules in 5 s on two cores with Ray, over those of the same islands on one core without."""
    problem = place.read("j120", "j12016_1")

    def made(setup, **options):
        result = islands.solve(problem, islands=setup, time_limit=5, **options)
        return result.schedules / result.seconds

    for label, setup in (
        ("two islands of activity-list", ["activity-list"] * 2),
        ("the default three", None),
    ):
        two, one = (
            partial(made, setup, backend="ray", cpus=2),
            partial(made, setup, backend="threads", cpus=1),
        )
        print(f"{label}: {in_turns(two, one):.2f}")
