"""Snapshots of a results folder, and bringing a copy into another."""

import shutil
import threading

import pytest

import islands
from islands.store.adopting import adopt, staging
from islands.store.snapshot import in_order_of_writing, snapshot
from tests.support import outcome, stored


def solve(problem, out, seed):
    islands.solve(problem, schedules=50, seed=seed, out=out)


def bring(source, folder):
    with staging(folder) as copy:
        shutil.copytree(source, copy, dirs_exist_ok=True)
        adopt(copy, folder)


def test_a_snapshot_is_of_one_moment(tmp_path, house):
    solve(house, tmp_path, 0)
    writer = threading.Thread(target=lambda: [solve(house, tmp_path, seed) for seed in range(1, 30)])
    writer.start()
    while writer.is_alive():
        with snapshot(tmp_path) as copy:
            ends = {}
            for row in stored(copy, "schedules"):
                ends[row["run_id"]] = max(ends.get(row["run_id"], 0), row["finish"])
            assert ends == {run["run_id"]: run["makespan"] for run in stored(copy, "runs")}
    assert not list(tmp_path.glob(".snapshot*"))


def test_a_later_copy_replaces_an_earlier_one_but_not_work_done_since(tmp_path, house):
    there, here = tmp_path / "there", tmp_path / "here"
    for seed in (1, 2):
        solve(house, there, seed)
        bring(there, here)
        assert outcome(here) == outcome(there)
    solve(house, here, 3)
    before = outcome(here)
    with pytest.raises(islands.InputError, match='the copy lacks, such as "house/default/3"'):
        bring(there, here)
    assert (outcome(here), (here / ".incoming").exists()) == (before, False)


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(islands.InputError, match="is no results folder"):
        bring(tmp_path, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def test_no_name_from_elsewhere_leads_out_of_the_folder():
    good = ["manifest.json", "checkpoints/ab.json.gz", "schedules/part-00000.arrow", "runs/part-00000.arrow"]
    bad = [
        "../runs/a.arrow",
        "/runs/a.arrow",
        "runs/../a.arrow",
        "runs/a\\..\\b.arrow",
        "manifest.json\n",
        ".lock",
    ]
    assert in_order_of_writing(bad + good[::-1]) == good
