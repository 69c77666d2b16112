"""What a submitted job does on the head. It is no command for users."""

import json
import os
import platform
import signal
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from islands.archipelago.shell import package_digest
from islands.cli import Commands
from islands.cli.campaign import run_and_tell
from islands.errors import ClusterError, InputError
from islands.store.naming import DEFAULT_PARENT

LINGER_SECONDS = 90  # a job outlives the death of its head by up to a minute, and holds its folder


def serve(request: dict[str, Any]) -> None:
    tasks: dict[str, Callable[..., None]] = {"run": _run, "offer": _offer}
    Commands(callback=partial(tasks[request.pop("task")], **request), invoke_without_command=True).main([])


def _results() -> Path:
    """Outside the job's own folders, which Ray removes."""
    return Path.home() / (os.environ.get("ISLANDS_RESULTS") or DEFAULT_PARENT)


def _run(digest: str, folder: str, pieces: list[str], cpus: int | None, mirror: str | None) -> None:
    from islands.archipelago.settings import Run, checked, given
    from islands.campaign.running import carry_out
    from islands.jobs.bundle import unpack
    from islands.store.layout import wait_for_writer

    if digest != package_digest():
        cause = f"has another version of islands: its code is {package_digest()}, and yours {digest}."
        raise ClusterError(f"the head {platform.node()} {cause} Install the same, for {sys.executable}.")
    # Workers get what they need with their calls, so they are spared the job's packages.
    job = json.loads(os.environ["RAY_JOB_CONFIG_JSON_ENV_VAR"]) | {"runtime_env": {}}
    os.environ["RAY_JOB_CONFIG_JSON_ENV_VAR"] = json.dumps(job)
    with tempfile.TemporaryDirectory(prefix="islands-") as scratch:
        campaign = unpack(pieces, Path(scratch))
        wait_for_writer(_results() / folder, LINGER_SECONDS)
        place = checked(Run, given(cpus=cpus))
        start = partial(carry_out, campaign, _results() / folder, place, os.environ["RAY_ADDRESS"], mirror)
        sys.exit(run_and_tell(start))


def _offer(folders: list[str]) -> None:
    from islands.jobs.fetching import offer

    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    found = [_results() / name for name in folders if (_results() / name).is_dir()]
    if not found:
        known = ", ".join(sorted(path.name for path in _results().glob("[!.]*"))) or "none"
        raise InputError(f"the head has no results of {folders[-1]}. It has: {known}.")
    offer(found[0], Path(os.environ["ISLANDS_RAY_LOGS"]))
