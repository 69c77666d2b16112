"""Turns a `Problem` into a `Packed` one, and start times from either form into the other."""

import math
from itertools import chain
from typing import Any

import numpy as np

from islands.kernels.jit import Array
from islands.kernels.packed import (
    BACKWARD,
    FORWARD,
    LINK,
    MOST_LOAD,
    NEAR_LINKS,
    NO_LINK,
    Packed,
    activity_type,
    demand_type,
)
from islands.kernels.packing_projects import PackedPortfolio
from islands.kernels.vectors import BLOCK, STRIDE, WINDOW
from islands.kernels.words import Words
from islands.model import limits
from islands.model.network import Network
from islands.model.problem import Problem
from islands.model.schedule import Schedule

# Past either of these a word for each period is slower, or takes more memory, than a word for each step.
PERIODS_PER_ACTIVITY = 32
PROFILE_WORDS = 2**23


def pack(problem: Problem, *, min_horizon: int = 0, by_period: bool | None = None) -> Packed:
    """`min_horizon` makes room for a given schedule. `by_period` overrides the choice of profile."""
    network, words, count = problem.network, Words(problem), len(problem.activities)
    durations = np.array(network.durations)
    releases = np.array([network.fixed.get(j, release) for j, release in enumerate(network.releases)])
    before, after, distances = _link_columns(network)
    portfolio = PackedPortfolio(problem, words)
    times = (durations, releases, distances, words.change_times)
    # Where it pays to wait, the best start can be any period.
    unit = 1 if portfolio.delaying else math.gcd(*(int(np.gcd.reduce(each)) for each in times)) or 1

    # Every activity in turn, each with its longest lag, after everything that is tied to a date.
    lags = np.zeros(count, np.int64)
    np.maximum.at(lags, np.r_[before, after], np.tile(distances - durations[before], 2))
    last_due = portfolio.projects["due"].max(initial=0) * portfolio.delaying
    longest = max(releases.max(), words.change_times[-1], last_due) + durations.sum() + lags.sum()
    horizon = int(min(max(longest, min_horizon, unit), limits.PERIODS)) // unit
    step_times, step_words = words.steps(horizon * unit)
    step_times = (step_times // unit).astype(np.int32)
    durations, releases, distances = durations // unit, releases // unit, distances // unit

    if by_period is None:
        length = row_length_for(True, horizon, durations, len(step_times))
        by_period = horizon <= PERIODS_PER_ACTIVITY * count and length * len(step_words) <= PROFILE_WORDS
    row_length = row_length_for(by_period, horizon, durations, len(step_times))

    activities = np.zeros((2, count), activity_type(words.type))
    activities["duration"], activities["shifts"] = durations, _shifts(durations)
    activities["release"][FORWARD] = releases
    fixed = np.array(sorted(network.fixed), np.uint32)
    links = set_links(activities, before, after, distances, fixed)
    symmetric = len(step_times) == 1 and not network.fixed and not portfolio.by_project
    deadlines = _deadlines(network, words)
    return Packed(
        activities=activities,
        links=links,
        **link_blocks(activities, links),
        demands=_set_demands(activities, words, row_length),
        durations=durations.astype(np.int32),
        loads=_loads(words, durations),
        lead_times=np.array([np.zeros(count), releases], np.int32),
        fixed=fixed,
        topological=np.array([network.order, network.order[::-1]], np.uint32),
        latest_starts=(_latest_starts(network, portfolio, deadlines) // unit).astype(np.int32),
        step_times=step_times,
        step_words=step_words,
        period_words=period_words(by_period, step_times, step_words),
        holds=(portfolio.holds() * (not deadlines)).astype(np.int32),  # waiting could miss a deadline
        row_length=row_length,
        horizon=horizon,
        unit=unit,
        by_period=by_period,
        plain=bool(
            by_period and len(step_words) == 1 and durations.max() <= STRIDE and not portfolio.by_project
        ),
        symmetric=symmetric,
        # Links of negative distance allow it, and so does a pass that runs past the horizon.
        overtaking=bool((links["distance"] < 0).any() or not symmetric or longest > limits.PERIODS),
        **portfolio.fields(unit),
    )


def row_length_for(by_period: bool, horizon: int, durations: Array, steps: int) -> int:
    """Nothing is ready later than the horizon. A pass can add all durations, and a block as many again."""
    return (
        horizon + 1 + 2 * int(durations.sum()) if by_period else steps + 2 * len(durations) + 1
    ) + 2 * WINDOW


def period_words(by_period: bool, step_times: Array, step_words: Array) -> Array:
    return np.repeat(step_words[:, :-1], np.diff(step_times) * by_period, axis=1)


def set_links(activities: Array, before: Array, after: Array, distances: Array, fixed: Array) -> Array:
    """For both directions. Returns `Packed.links`."""
    durations = activities["duration"][FORWARD]
    mirrored = distances + durations[after] - durations[before]
    forward = _set_links(activities[FORWARD], before, after, distances, first=0)
    # In the mirror a fixed start moves with the deadline. A link to itself keeps the activity in place.
    pinned = np.r_[after, fixed], np.r_[before, fixed], np.r_[mirrored, np.zeros_like(fixed)]
    return np.concatenate([forward, _set_links(activities[BACKWARD], *pinned, first=len(before))])


def link_blocks(activities: Array, links: Array) -> dict[str, Any]:
    """Fields of `Packed`, for activities whose links are set."""
    flat, count = activities.reshape(-1), activities.shape[1]
    counts = flat["links_to"] - flat["links_from"]
    owners = np.repeat(np.arange(len(flat)), counts)
    far = counts[owners] > NEAR_LINKS
    owners, before = owners[far], links["activity"][far].astype(np.int64)
    offsets = np.minimum(before // BLOCK * BLOCK, max(count - BLOCK, 0))
    # Each owner gets a block with an offset of -1 in front, to hold the end of its range.
    keys = np.r_[owners * (count + 1) + offsets + 1, np.unique(owners) * (count + 1)]
    blocks, block_of = np.unique(keys, return_inverse=True)
    block_offsets, heads = blocks % (count + 1) - 1, block_of[len(owners) :]
    block_offsets[heads] = np.r_[heads[1:], len(blocks)][: len(heads)]
    distances = np.full((len(blocks), BLOCK), NO_LINK, np.int32)
    distances[block_of[: len(owners)], before - offsets] = links["distance"][far]
    flat["blocks"] = 0
    flat["blocks"][np.unique(owners)] = heads + 1
    return {"block_offsets": block_offsets.astype(np.uint32), "block_distances": distances}


def pack_starts(schedule: Schedule, packed: Packed) -> Array:
    """Rounding down to whole units keeps a feasible schedule feasible."""
    return np.array([schedule.starts[name] // packed.unit for name in schedule.problem.network.ids], np.int32)


def unpack_starts(starts: Array, packed: Packed, problem: Problem) -> Schedule:
    periods = (starts.astype(np.int64) * packed.unit).tolist()
    return Schedule(problem, dict(zip(problem.network.ids, periods, strict=True)))


def _link_columns(network: Network) -> tuple[Array, Array, Array]:
    before = np.fromiter(chain.from_iterable(network.predecessors), np.int64)
    after = np.repeat(np.arange(len(network.ids)), [len(links) for links in network.predecessors])
    distances = np.fromiter(chain.from_iterable(links.values() for links in network.predecessors), np.int64)
    return before, after, distances


def _shifts(durations: Array) -> Array:
    """Four shifts that each at most double a run of bits, and together take it from 1 to the duration."""
    runs = np.clip(durations[:, None], 1, [1, 2, 4, 8, STRIDE])
    return np.diff(runs, axis=1)


def _set_links(activities: Array, before: Array, after: Array, distances: Array, first: int) -> Array:
    by_successor, counts = np.argsort(after, kind="stable"), np.bincount(after, minlength=len(activities))
    links = np.empty(len(before), LINK)
    links["activity"], links["distance"] = before[by_successor], distances[by_successor]
    begins = np.cumsum(counts) - counts
    activities["links_from"], activities["links_to"] = first + begins, first + begins + counts
    activities["near"], activities["near_distance"] = np.arange(len(activities))[:, None], NO_LINK
    for slot in range(NEAR_LINKS):
        chosen = links[begins[counts > slot] + slot]
        activities["near"][counts > slot, slot] = chosen["activity"]
        activities["near_distance"][counts > slot, slot] = chosen["distance"]
    return links


def _set_demands(activities: Array, words: Words, row_length: int) -> Array:
    firsts, others = [], [(0, 0, 0, 0)]
    for by_row in words.demands(activities.shape[1]):
        chained = None
        for row, word in by_row.items():
            if chained:
                others.append(chained)
            chained = (word, words.guards[row], row * row_length, len(others) - 1 if chained else 0)
        firsts.append(chained or others[0])
    dtype = demand_type(words.type)
    activities[["demand", "guards", "offset", "next"]] = np.array(firsts, dtype)
    return np.array(others, dtype)


def _loads(words: Words, durations: Array) -> Array:
    """Shares of the capacities, weighted by the cube of the time that each resource needs for its work.

    Plain arithmetic in a fixed order, so that every machine rounds alike.
    """
    loads = np.zeros(len(durations))
    for field in words.fields:
        users, shares = list(field.demands), np.array(list(field.demands.values())) / field.most
        time = math.fsum(shares * durations[users])
        loads[users] += shares * (time * time * time)
    return (loads * (MOST_LOAD / (loads.max() or 1))).astype(np.int32)


def _deadlines(network: Network, words: Words) -> dict[int, int]:
    """The latest starts that fixed starts and expiring capacities set."""
    deadlines = dict(network.fixed)
    for field in words.fields:
        for user, demand in field.demands.items():
            if demand > field.steps[-1][1]:
                expiry = max(field.steps[-1][0] - network.durations[user], 0)
                deadlines[user] = min(deadlines.get(user, expiry), expiry)
    return deadlines


def _latest_starts(network: Network, portfolio: PackedPortfolio, deadlines: dict[int, int]) -> Array:
    """Forward, what a deadline waits for comes before all the rest."""
    end, heads, durations = network.critical_path, np.array(network.heads), np.array(network.durations)
    wished = portfolio.latest_starts() if portfolio.by_project else end - np.array(network.tails)
    rest = max(deadlines.values(), default=0)
    latest = [deadlines.get(number, rest + start) for number, start in enumerate(wished.tolist())]
    for number in reversed(network.order if deadlines else []):
        for before, distance in network.predecessors[number].items():
            latest[before] = min(latest[before], latest[number] - distance)
    return np.array([np.maximum(latest, 0), end - heads - durations])
