"""Works out what the settings leave open, from the size of the problem and of the budget."""

import math
from dataclasses import dataclass

from islands.archipelago.island import Blueprint
from islands.archipelago.settings import DEFAULT_MIX, MOST_ISLANDS, Member, Run, available_cpus
from islands.kernels.packed import Packed
from islands.variants.budget import UNLIMITED, Budget

EPOCHS = 40  # in a run, by default
SHORTEST_INTERVAL = 50  # schedules, by default
SECONDS_PER_CALL = 0.003  # that the coordinator needs. Epochs grow with the islands, so that it keeps up.
RAY_START_SECONDS = 6
STAGNATIONS_PLANNED = 4  # a run that stops only on stagnation is expected to last so many times as long


@dataclass(frozen=True)
class Plan:
    blueprints: list[Blueprint]
    backend: str
    at_once: int  # how many islands may be at work
    synchronous: bool
    interval: int
    timed_interval: bool  # whether the interval follows each island's speed, to give it EPOCHS
    goal: float


def make_plan(problem: Packed, run: Run, lower_bound: float) -> Plan:
    """Under a schedule budget, nothing that shapes the search depends on the machine."""
    stop, migration = run.stop, run.setup.migration
    timed, members = _is_timed(run), members_of(run)
    count, speed = len(members), expected_speed(problem)
    cpus = min(run.cpus, count)
    if timed:
        planned = int((stop.time_limit or 0) * speed * cpus)
    else:
        planned = stop.schedules or STAGNATIONS_PLANNED * (stop.stagnation or 0)

    goal = max(lower_bound, stop.target or 0)
    if migration.topology == "none" or count == 1:
        migration = migration.model_copy(update={"migrants": 0})
    blueprints = []
    for number, member in enumerate(members):
        # The priority rule takes the first schedule.
        limit = (stop.schedules - 2 + count - number) // count if stop.schedules else UNLIMITED
        budget = Budget(max(planned // count, 1), limit, not timed, goal)
        blueprints.append(Blueprint(number, member, budget, migration, run.seed))

    # Stopping rules are tested between epochs, so by default none lasts for more than about a second.
    longest = min(
        speed * max(count * SECONDS_PER_CALL, 1), (stop.stagnation or math.inf) / count / STAGNATIONS_PLANNED
    )
    interval = migration.interval or math.ceil(max(min(planned / count / EPOCHS, longest), SHORTEST_INTERVAL))
    seconds = min(planned / speed / cpus, stop.time_limit or math.inf)
    backend = run.backend if run.backend != "auto" else "ray" if seconds > RAY_START_SECONDS else "threads"
    synchronous = migration.mode == "synchronous" or (migration.mode == "auto" and not timed)
    timed_interval = timed and not (synchronous or migration.interval or stop.stagnation)
    # Where all CPUs are ours, one island more fills the gaps between calls.
    at_once = cpus + (cpus >= available_cpus())
    return Plan(blueprints, backend, at_once, synchronous, interval, timed_interval, goal)


def members_of(run: Run) -> list[Member]:
    return run.setup.members(min(max(len(DEFAULT_MIX), run.cpus * _is_timed(run)), MOST_ISLANDS))


def _is_timed(run: Run) -> bool:
    return run.stop.schedules is None and run.stop.time_limit is not None


def expected_speed(problem: Packed) -> float:
    """Schedules per second on one core, roughly. Large problems have longer waits to scan."""
    count = len(problem.durations)
    seconds = 14e-9 * count * (1 + math.sqrt(count) / 20) + 0.5e-9 * len(problem.links)
    return 1 / (0.3e-6 + seconds * (1 if problem.by_period else 3))
