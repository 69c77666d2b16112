"""`fixtures/format-1` was written by the first release. Never write it again: every version must open it."""

import shutil
from pathlib import Path

import islands
from islands.formats.json_problem import read_json
from islands.store.reading import Results
from islands.store.schemas import SCHEMAS
from tests.support import ROOT, run_command, stored

FIXTURE = ROOT / "tests/fixtures/format-1"


def test_every_table_opens_whole():
    results = Results(FIXTURE / "results")
    counts = {name: results.table(name).num_rows for name in SCHEMAS}
    assert counts.pop("projects") == 0  # a table that the first release did not have
    assert counts == {name: len(stored(FIXTURE / "results", name)) for name in counts}
    assert all(counts.values())
    [row] = results.table("problems").to_pylist()
    problem = read_json(row["json"], Path())
    assert problem == islands.read(FIXTURE / "house.json")
    for run in results.table("runs").to_pylist():
        result = results.result(run["run_id"], problem)
        assert (islands.verify(result.schedule), result.makespan) == ([], run["makespan"])


def test_it_is_shown():
    lines = run_command("show", FIXTURE / "results", "--format", "csv").stdout.splitlines()
    assert [line.split(",")[:3] for line in lines[1:]] == [["lists", "2", "1"], ["keys", "2", "1"]]


def test_its_campaign_resumes(tmp_path):
    shutil.copytree(FIXTURE, tmp_path, dirs_exist_ok=True)
    result = islands.run_campaign(tmp_path / "campaign.toml", tmp_path / "results", backend="threads")
    assert (result.found_finished, len(result.failures)) == (4, 4)
