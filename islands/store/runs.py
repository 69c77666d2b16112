"""Many runs of a results folder at once, with each table read only once."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import fields
from functools import cache, lru_cache
from typing import Any

import pyarrow as pa

from islands.archipelago.history import Arrival, Epoch, Result
from islands.errors import InputError, quoted, suggestion
from islands.formats.json_problem import read_json
from islands.model.problem import Problem
from islands.model.schedule import Schedule
from islands.store.reading import Results


class Runs:
    """`adapt` is applied to each stored problem."""

    def __init__(
        self, results: Results, adapt: Callable[[Problem], Problem] = lambda problem: problem
    ) -> None:
        self.results, self._adapt = results, adapt
        self.rows = {row["run_id"]: row for row in results.table("runs").to_pylist()}
        self._slices, self._problem = cache(self._sliced), lru_cache(8)(self._read_problem)

    def chosen(self, run_id: str | None) -> list[str]:
        """That one, or all: by instance, setup and seed."""
        if run_id is not None and run_id not in self.rows:
            raise InputError(
                f"there is no run {quoted(run_id)}.{suggestion(run_id, self.rows)}", self.results.folder
            )
        if not self.rows:
            raise InputError("there is no schedule in this folder yet.", self.results.folder)
        keys = {name: (row["instance"], row["setup"], row["seed"]) for name, row in self.rows.items()}
        return sorted(keys, key=keys.__getitem__) if run_id is None else [run_id]

    def result(self, run_id: str, problem: Problem | None = None) -> Result:
        run, names = self.rows[run_id], {field.name for field in fields(Result)}
        problem = problem or self._problem(run["instance"], run["objective_kind"])
        starts = {activity: start for activity, start, _ in self._tuples("schedules", run_id)}
        if starts.keys() != problem.network.index.keys():
            raise self._lack(f"the schedule of {quoted(run_id)}")
        return Result(
            **{name: value for name, value in run.items() if name in names},
            schedule=Schedule(problem, starts),
            folder=self.results.folder,
            trace=list(map(Epoch._make, self._tuples("trace", run_id))),
            migrations=list(map(Arrival._make, self._tuples("migrations", run_id))),
        )

    def _read_problem(self, instance: str, objective: str) -> Problem:
        if not (rows := self._tuples("problems", instance)):
            raise self._lack(f"the problem {quoted(instance)}")
        problem = read_json(rows[0][-1], self.results.folder / "problems")
        object.__setattr__(problem, "name", instance)
        return self._adapt(problem.aimed_at(objective))

    def _lack(self, what: str) -> InputError:
        return InputError(
            f"{what} is missing. Run the same command again to restore it.", self.results.folder
        )

    def _tuples(self, table: str, key: str) -> list[tuple[Any, ...]]:
        """Without the key."""
        slices = self._slices(table).get(key, [])
        return [row for each in slices for row in zip(*each.to_pydict().values(), strict=True)]

    def _sliced(self, name: str) -> dict[str, list[pa.RecordBatch]]:
        import pyarrow.compute as pc  # slow to import, and a solve seldom comes here

        slices = defaultdict(list)
        for batch in self.results.table(name).to_batches():
            keys, rest, begin = pc.run_end_encode(batch.column(0)), batch.remove_column(0), 0
            for key, end in zip(keys.values.to_pylist(), keys.run_ends.to_pylist(), strict=True):
                slices[key].append(rest.slice(begin, end - begin))
                begin = end
        return slices
