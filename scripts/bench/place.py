"""Where the benchmark finds its data and tools, and keeps its results."""

import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import islands
from islands.report.campaign import Answers
from islands.store.reading import Results

FILES = {"rg300": "rg300/{}.rcp", "mplib": "mplib/{}.rcmp"}


@dataclass
class Place:
    data: Path
    tools: Path | None
    out: Path
    every: int  # thins out all sets

    def rows(self, name, every=1):
        """Of the set's table of bounds, by instance."""
        with self.table(name).open(newline="") as file:
            rows = list(csv.DictReader(file))[:: every * self.every]
        return {row.pop("instance"): {key: int(value) for key, value in row.items() if value} for row in rows}

    def table(self, name):
        return self.data / "bounds" / f"{name}.csv"

    def file(self, name, instance):
        return self.data / FILES.get(name, f"psplib/{name}/{{}}.sm").format(instance)

    def read(self, name, instance):
        return islands.read(self.file(name, instance))

    def folder(self, label):
        """A new one."""
        return Path(tempfile.mkdtemp(prefix=f"{label}-", dir=self.out))

    def config(self, name, instances, *lines):
        files = [str(self.file(name, instance)) for instance in instances]
        head = f"instances = {json.dumps(files)}", f"bounds = {json.dumps(str(self.table(name)))}"
        (config := self.folder(name) / "campaign.toml").write_text("\n".join([*head, *lines]))
        return config

    def campaign(self, name, *lines, every=1):
        """Runs one on Ray. Returns its outcome and its answers."""
        config = self.config(name, self.rows(name, every), *lines)
        outcome = islands.run_campaign(config, config.with_name("results"))
        assert not outcome.failures
        return outcome, Answers(Results(outcome.folder))

    def score(self, folder, name):
        if not self.tools:
            return "not checked independently"
        command = [sys.executable, self.tools / "score.py", folder, self.file(name, "any").parent]
        return subprocess.check_output([*command, self.table(name)], text=True).strip()


def above(makespan, row):
    """In percent of the best known."""
    return 100 * (makespan / row["upper"] - 1)
