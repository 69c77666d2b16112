"""Opens a results folder."""

import json
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

import pyarrow as pa

from islands.errors import InputError, quoted
from islands.formats.json_problem import timescale_in, to_json
from islands.formats.schedule_table import Timing
from islands.model.problem import Problem
from islands.model.timescale import Timescale
from islands.store.changes import differences
from islands.store.parts import part_files, read_part
from islands.store.rows import digest
from islands.store.schemas import FORMAT, MANIFEST, SCHEMAS


class Results:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            self.manifest = json.loads((folder / MANIFEST).read_bytes())
            found = self.manifest["format"]
        except (FileNotFoundError, NotADirectoryError):
            lack = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
            raise InputError(f"this is not a results folder: {lack}.", folder) from None
        except (OSError, ValueError, TypeError, KeyError):
            raise InputError("the file is damaged, or cannot be read.", folder / MANIFEST) from None
        if found != FORMAT:
            cause = f"the results have format {found!r}, but this version reads {FORMAT}. Upgrade islands."
            raise InputError(cause, folder / MANIFEST)

    def table(self, name: str, columns: list[str] | None = None) -> pa.Table:
        schema = SCHEMAS[name]
        parts = [read_part(path, schema, columns) for path in part_files(self.folder / name)]
        return (
            pa.concat_tables(parts)
            if parts
            else pa.Table.from_batches([], schema).select(columns or schema.names)
        )

    def keys(self, name: str) -> set[str]:
        """The runs or instances that a table has rows of."""
        schema, found = SCHEMAS[name], set()
        for path in part_files(self.folder / name):
            found.update(read_part(path, schema, schema.names[:1]).column(0).unique().to_pylist())
        return found

    def rows(self, name: str, keys: Iterable[str]) -> list[dict[str, Any]]:
        """Those of these runs or instances."""
        import pyarrow.compute as pc  # slow to import, and a solve seldom comes here

        wanted = pa.array(keys, pa.string())
        parts = (read_part(path, SCHEMAS[name]) for path in part_files(self.folder / name))
        return [row for part in parts for row in part.filter(pc.is_in(part.column(0), wanted)).to_pylist()]

    def change_of(self, problem: Problem) -> str:
        """How the problem differs from the stored one of its name."""
        [row] = self.rows("problems", [problem.name])
        return differences(json.loads(row["json"]), json.loads(to_json(problem)))

    @property
    def campaign(self) -> dict[str, Any]:
        """Its settings. Empty in a folder of `solve`."""
        config: dict[str, Any] = self.manifest.get("config", {})
        return config if "instances" in config else {}

    def timescales(self) -> dict[str, Timescale]:
        """Of the instances that have one."""
        found: dict[str, Timescale | None] = {}
        for path in part_files(self.folder / "problems"):
            names, texts = read_part(path, SCHEMAS["problems"], ["instance", "json"]).columns
            found |= {
                name.as_py(): timescale_in(text.as_py()) for name, text in zip(names, texts, strict=True)
            }
        return {name: scale for name, scale in found.items() if scale}

    def runs_of(self, problem: Problem) -> list[tuple[dict[str, Any], list[Timing]]]:
        """Each run with its schedule: those of an instance with this name or content, or of the only one."""
        stored, runs = (
            self.table("problems", ["instance", "digest"]).to_pylist(),
            self.table("runs").to_pylist(),
        )
        names = {row["instance"] for row in stored}
        if problem.name in names:
            names = {problem.name}
        elif len(names) > 1:
            wanted = digest(to_json(problem).encode())
            names = {row["instance"] for row in stored if row["digest"] == wanted}
        runs = [run for run in runs if run["instance"] in names]
        if not runs:
            raise InputError(f"there is no run of {quoted(problem.name)}.", self.folder)
        timings: dict[str, list[Timing]] = {run["run_id"]: [] for run in runs}
        # The file may have been edited to shorter or longer periods since.
        scales, period = self.timescales(), problem.terms.scale.days_per_period
        ratios = {
            run["run_id"]: scales.get(run["instance"], Timescale()).days_per_period / period for run in runs
        }
        for row in self.rows("schedules", list(timings)):
            times = (_exact(row[end] * ratios[row["run_id"]]) for end in ("start", "finish"))
            timings[row["run_id"]].append(Timing(row["activity"], next(times), next(times)))
        runs = [run | {"makespan": run["makespan"] * ratios[run["run_id"]]} for run in runs]
        return [(run, timings[run["run_id"]]) for run in runs]


def _exact(time: Fraction) -> int | Fraction:
    return int(time) if time.denominator == 1 else time
