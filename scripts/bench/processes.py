"""The time and memory of whole commands."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from itertools import product
from pathlib import Path
from statistics import median

import psutil

from islands.store.reading import Results

ISLANDS = [sys.executable, "-m", "islands"]
HOUSE = Path(__file__).parents[2] / "examples" / "house.json"


def measured(*arguments, **options):
    """The seconds and the peak megabytes of a command's own process."""
    began, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with psutil.Popen([*ISLANDS, *map(str, arguments)], **quiet, **options) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
    assert process.returncode == 0, arguments
    return time.perf_counter() - began, peak / 2**20


def scale(place):
    """Campaigns of 2,000 and 20,000 short runs on Ray: 100 J120 projects, at 1,000 schedules."""
    for runs in (2000, 20_000):
        stop, out = "stop.schedules = 1000", place.folder("scale")
        config = place.config("j120", ["j120[12]?_[1-5]"], f"seeds = {list(range(runs // 100))}", stop)
        nothing = place.config("j120", ["j1201_[12]"], stop)
        start = measured("run", nothing, "--out", place.folder("scale"))[0]
        seconds, megabytes = measured("run", config, "--out", out)
        files = [path.stat().st_size for path in out.rglob("*") if path.is_file()]
        assert Results(out).table("runs").num_rows == runs
        print(f"{runs:,} runs: {1000 * (seconds - start) / runs:.1f} ms a run, and {start:.1f} s for Ray")
        print(f"  coordinator {megabytes:.0f} MB, {len(files)} files of {sum(files) / 2**20:.0f} MB in all")
        print(f"  resuming takes {median(measured('run', config, '--out', out)[0] for _ in range(3)):.2f} s")


def signals(place):
    """From a signal to the end of the process, on Ray: while Ray starts, and during the search."""
    config = place.config("j120", ["*"], "stop.schedules = 5_000_000")
    commands = {"run": [config], "solve": [place.file("j120", "j12016_1"), "--time-limit", "100"]}
    for (name, arguments), number in product(commands.items(), (signal.SIGINT, signal.SIGTERM)):
        waits = []
        for moment in (0.1, 1.5, 3.5, 8):
            command = [*ISLANDS, name, *arguments, "--out", place.folder("signals")]
            with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
                process.stderr.readline()
                time.sleep(moment)
                process.send_signal(number)
                began = time.perf_counter()
                assert process.wait() == 130, process.stderr.read()
            waits.append(f"{time.perf_counter() - began:.1f}")
        print(f"{name}, {number.name}: {', '.join(waits)} s")


def start_up(place):
    """Whole processes, from an empty kernel cache on."""
    scratch = place.folder("start-up")

    def measure(label, repeats, *arguments):
        options = {"env": os.environ | {"ISLANDS_CACHE": str(scratch / "cache")}, "cwd": scratch}
        seconds, megabytes = zip(*(measured(*arguments, **options) for _ in range(repeats)), strict=True)
        print(f"{label}: {median(seconds):.2f} s, {max(megabytes):.0f} MB")

    small = ("solve", HOUSE, "--backend", "threads", "--schedules", 5000)
    measure("first solve, which compiles the default setup", 1, *small)
    measure("first solve with the paper presets, after that", 1, *small, "--preset", "paper")
    measure("small solve on threads", 7, *small)
    measure("--help", 7, "--help")
    hard = place.file("j120", "j12016_1")
    measure("J120 solve on threads, 10 s", 1, "solve", hard, "--backend", "threads")
