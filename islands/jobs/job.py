"""A job of ours on a cluster."""

import hashlib
import json
import re
import secrets
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from islands.errors import ClusterError, printable, quoted
from islands.jobs import launcher
from islands.jobs.api import JobsApi, UnreachableError

LOOK_SECONDS = 0.5
OUTAGE_SECONDS = 5  # for which a request is tried again
STOP_SECONDS = 120  # that a job gets to save and to mirror. Ray's default is 3.
CAMPAIGN = "islands.campaign"  # in the metadata of jobs that run one: its name
ENDED = ("SUCCEEDED", "FAILED", "STOPPED")


def folder_name(campaign: str) -> str:
    """On the head. It is safe in a path and in a URL, and no two names share one."""
    plain = re.sub(r"[^A-Za-z0-9_-]+", "_", campaign).strip("_-")[:60]
    digest = hashlib.sha256(campaign.encode(errors="replace")).hexdigest()[:6]
    return campaign if plain == campaign else f"{plain or 'campaign'}_{digest}"


class Job:
    def __init__(self, api: JobsApi, details: dict[str, Any]) -> None:
        self.api, self.details = api, details
        self.id: str = details["submission_id"]

    @classmethod
    def launch(
        cls,
        api: JobsApi,
        name: str,
        request: dict[str, Any],
        packages: Sequence[str] = (),
        metadata: dict[str, str] | None = None,
    ) -> Self:
        """On the head, `islands.cli.head` serves the request. No text of the user's meets a shell."""
        from islands.jobs.bundle import zipped

        files = {
            "islands_launcher.py": Path(launcher.__file__).read_bytes(),
            launcher.REQUEST: json.dumps(request).encode(),
        }
        variables = {
            "__RAY_WORKER_PROCESS_SETUP_HOOK_ENV_VAR": "islands_launcher.note_the_node",
            "RAY_JOB_STOP_WAIT_TIME_S": str(STOP_SECONDS),
        }
        environment = {"py_modules": [api.upload(zipped(files)), *packages], "env_vars": variables}
        job = f"{name}-{secrets.token_hex(4)}"
        api.submit(job, 'exec "$ISLANDS_PYTHON" -P -m islands_launcher', environment, metadata or {})
        return cls(api, {"submission_id": job, "status": "PENDING", "metadata": metadata})

    @classmethod
    def all(cls, api: JobsApi) -> list[Self]:
        """Those that run a campaign, oldest first."""
        ours = (details for details in api.jobs() if CAMPAIGN in (details.get("metadata") or {}))
        return [cls(api, details) for details in sorted(ours, key=lambda details: details["start_time"])]

    @classmethod
    def latest(cls, api: JobsApi, wanted: str | None) -> Self | None:
        """With this id, or of the campaign with this name, or of all."""
        return next((job for job in reversed(cls.all(api)) if wanted in (None, job.id, job.campaign)), None)

    @classmethod
    def find(cls, api: JobsApi, wanted: str | None) -> Self:
        if job := cls.latest(api, wanted):
            return job
        lack = f"there is no job {quoted(wanted)}" if wanted else "there are no jobs"
        raise ClusterError(f"{lack}. A head forgets them when it restarts, but keeps their results.", api.url)

    @property
    def campaign(self) -> str:
        return str(self.details["metadata"][CAMPAIGN])

    @property
    def status(self) -> str:
        return str(self.details["status"]).lower()

    @property
    def ended(self) -> bool:
        return self.details["status"] in ENDED

    def lines(self) -> list[str]:
        """The whole ones of its log, without Ray's opening."""
        lines = self.api.logs(self.id).split("\n")[: None if self.ended else -1]
        ours = (
            line for line in lines if not re.search("Running entrypoint for|Runtime env is setting up", line)
        )
        return [printable(line) for line in ours][: -1 if self.ended and not lines[-1] else None]

    def follow(self) -> Iterator[list[str]]:
        """Yields the new lines, if any, again and again until it has ended."""
        seen, heard, pause = 0, time.monotonic(), LOOK_SECONDS
        while True:
            began = time.monotonic()
            try:
                self._refresh()
                lines, heard = self.lines(), time.monotonic()
            except UnreachableError as error:
                if time.monotonic() > heard + OUTAGE_SECONDS:
                    raise UnreachableError(f"{error} The job {self.id} may well go on.") from None
            else:
                yield lines[seen:]
                if self.ended:
                    return
                seen, pause = len(lines), max(LOOK_SECONDS, 10 * (heard - began))
            time.sleep(min(pause, OUTAGE_SECONDS))

    def stop(self) -> None:
        """Waits until it has saved."""
        self.api.stop(self.id)
        for _ in self.follow():
            pass

    def fault(self) -> str | None:
        """Why it failed, unless it ran to its end and only some of its runs did."""
        if self.status != "failed":
            return None
        lines = self.lines()
        if errors := [line.removeprefix("Error: ") for line in lines if line.startswith("Error: ")]:
            return errors[-1]
        if lines and " runs are done " in lines[-1]:
            return None
        message = printable(" ".join(str(self.details.get("message")).strip().splitlines()[-1:]))
        return f"the job failed. Ray says: {message[:400]}"

    def _refresh(self) -> None:
        if not (details := self.api.job(self.id)):
            cause = (
                f"the head no longer knows the job {self.id}, so it has restarted. Submitting again resumes."
            )
            raise ClusterError(cause, self.api.url)
        self.details = details
