"""Some activities as a problem of their own: the shortest schedule in the capacity that the others leave."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from islands.kernels.jit import Array
from islands.kernels.packed import BACKWARD, FORWARD, MAKESPAN, Packed
from islands.kernels.packing import link_blocks, period_words, row_length_for, set_links


class Frame(NamedTuple):
    """The part's time runs from the anchor on, or back from it, for no longer than the reach."""

    direction: int
    anchor: int
    reach: int

    def inward(self, starts: Array, durations: Array) -> Array:
        return starts - self.anchor if self.direction == FORWARD else self.anchor - starts - durations

    def outward(self, starts: Array, durations: Array) -> Array:
        return starts + self.anchor if self.direction == FORWARD else self.anchor - starts - durations


class Cutter:
    def __init__(self, whole: Packed) -> None:
        self._whole, activities = whole, whole.activities[FORWARD]
        counts = activities["links_to"] - activities["links_from"]
        links = whole.links[: counts.sum()]
        self._links = (
            links["activity"].astype(np.int64),
            np.repeat(np.arange(len(counts)), counts),
            links["distance"],
        )
        # Each demand with its activity. A fixed one's are in the capacities already.
        owners, demands = (
            [np.arange(len(counts))],
            [activities[list(whole.demands.dtype.names or ())].astype(whole.demands.dtype)],
        )
        while len(chained := np.flatnonzero(demands[-1]["next"])):
            owners.append(owners[-1][chained])
            demands.append(whole.demands[demands[-1]["next"][chained]])
        self._owners, self._demands = np.concatenate(owners), np.concatenate(demands)

    def part(self, members: Array, starts: Array, staying: Array, frame: Frame) -> Packed:
        """`members` are in topological order, and none is fixed.

        The activities that `staying` marks are booked at their starts. The part waits for those that come
        before it in the frame. Those that come after are left to the caller to check.
        """
        whole, order = self._whole, slice(None, None, 1 if frame.direction == FORWARD else -1)
        durations, numbers = whole.durations[members], np.full(len(starts), -1)
        numbers[members] = np.arange(len(members))
        before, after, distances = self._links
        if frame.direction == BACKWARD:
            before, after, distances = (
                after,
                before,
                distances + whole.durations[after] - whole.durations[before],
            )

        releases = np.zeros(len(members), np.int32)
        if frame.direction == FORWARD:
            releases = np.maximum(whole.activities["release"][FORWARD, members] - frame.anchor, releases)
        entering = np.flatnonzero(staying[before] & (numbers[after] >= 0))
        times = frame.inward(starts[before[entering]], whole.durations[before[entering]])
        np.maximum.at(releases, numbers[after[entering]], times + distances[entering])

        step_times, step_words = self._left(starts, staying, frame)
        row_length = row_length_for(whole.by_period, frame.reach, durations, len(step_times))
        activities, demands = np.ascontiguousarray(whole.activities[:, members]), whole.demands.copy()
        for each in (activities, demands):
            each["offset"] = each["offset"] // whole.row_length * row_length
        activities["release"] = [releases, np.zeros_like(releases)]
        inner = (numbers[before] >= 0) & (numbers[after] >= 0)
        links = set_links(
            activities, numbers[before[inner]], numbers[after[inner]], distances[inner], whole.fixed[:0]
        )
        tails, topological = np.ascontiguousarray(whole.tails[order, members]), np.arange(len(members))
        return replace(
            whole,
            activities=activities,
            links=links,
            **link_blocks(activities, links),
            demands=demands,
            durations=durations,
            loads=whole.loads[members],
            lead_times=np.array([np.zeros_like(releases), releases]),
            fixed=whole.fixed[:0],
            topological=np.array([topological, topological[::-1]][order], np.uint32),
            tails=tails,
            latest_starts=tails.max() - tails,
            step_times=step_times,
            step_words=step_words,
            period_words=period_words(whole.by_period, step_times, step_words),
            row_length=row_length,
            horizon=frame.reach,
            unit=1,
            objective=MAKESPAN,
            delaying=False,
        )

    def _left(self, starts: Array, staying: Array, frame: Frame) -> tuple[Array, Array]:
        """The steps of the empty profile. From the reach on there is room, but a schedule is too long."""
        whole, forward = self._whole, frame.direction == FORWARD
        first = frame.anchor if forward else frame.anchor - frame.reach
        begins = np.clip(starts[self._owners] - first, 0, frame.reach)
        ends = np.clip(starts[self._owners] + whole.durations[self._owners] - first, 0, frame.reach)
        booked = np.flatnonzero(staying[self._owners] & (begins < ends))
        begins, ends, demands = begins[booked], ends[booked], self._demands[booked]
        times = np.unique(
            np.r_[0, begins, ends, np.clip(whole.step_times - first, 0, frame.reach), frame.reach]
        )
        changes = np.zeros((len(whole.step_words), len(times)), whole.step_words.dtype)
        rows = demands["offset"] // whole.row_length
        np.add.at(changes, (rows, np.searchsorted(times, begins)), demands["demand"])
        np.subtract.at(changes, (rows, np.searchsorted(times, ends)), demands["demand"])  # which wraps around
        words = whole.step_words[:, np.searchsorted(whole.step_times, first + times, "right") - 1]
        words += changes.cumsum(axis=1, dtype=changes.dtype)
        if not forward:
            times, words = frame.reach - times[::-1], np.roll(words[:, ::-1], -1, axis=1)
        words[:, -1] = whole.step_words[:, -1]
        return times.astype(np.int32), np.ascontiguousarray(words)
