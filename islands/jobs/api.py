"""The REST interface of a Ray head. Ray's own client has no timeouts, and needs Ray loaded."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import requests

from islands.archipelago.joining import TOKEN_HELP
from islands.errors import ClusterError, printable

CONNECT_SECONDS, ANSWER_SECONDS = 5, 20
USUAL_PORT = 8265
URL_HELP = f"The Jobs API is usually at http://127.0.0.1:{USUAL_PORT}, through a tunnel to the head."


class UnreachableError(ClusterError):
    """It may pass."""


class JobsApi:
    """Everything here raises `ClusterError`."""

    def __init__(self, address: str) -> None:
        self.url, self._session, token = _checked_url(address), requests.Session(), _token()
        # A proxy would see the token, and .netrc would replace it.
        self._session.trust_env = False
        self._session.verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
        if token:
            self._session.headers["Authorization"] = f"Bearer {token}"
        answer = self._json("GET", "/api/version")
        if not isinstance(answer, dict) or "ray_version" not in answer:
            raise self._no_ray()
        self._ray_version = str(answer["ray_version"])

    def check_version(self) -> None:
        if self._ray_version.split(".")[:2] != version("ray").split(".")[:2]:
            cause = (
                f"the cluster has Ray {printable(self._ray_version)}, and islands needs Ray {version('ray')}"
            )
            raise ClusterError(f"the versions differ: {cause}. Install the same there.", self.url)

    def upload(self, package: bytes) -> str:
        """Returns the URI by which a job can have this zip file on its import path."""
        name = f"_ray_pkg_{hashlib.sha256(package).hexdigest()[:32]}.zip"
        with self._request("GET", f"/api/packages/gcs/{name}") as known:
            if known.status_code == requests.codes.not_found:
                with self._request("PUT", f"/api/packages/gcs/{name}", data=package) as answer:
                    self._check_found(answer)
        return f"gcs://{name}"

    def submit(
        self, job: str, entrypoint: str, environment: dict[str, Any], metadata: dict[str, str]
    ) -> None:
        fields = {
            "submission_id": job,
            "entrypoint": entrypoint,
            "runtime_env": environment,
            "metadata": metadata,
        }
        if self._json("POST", "/api/jobs/", json=fields) is None:
            raise self._no_ray()

    def jobs(self) -> list[dict[str, Any]]:
        return list(self._json("GET", "/api/jobs/") or [])

    def job(self, job: str) -> dict[str, Any] | None:
        found: dict[str, Any] | None = self._json("GET", _path(job))
        return found

    def logs(self, job: str) -> str:
        return str((self._json("GET", f"{_path(job)}/logs") or {}).get("logs") or "")

    def stop(self, job: str) -> None:
        self._json("POST", f"{_path(job)}/stop")

    def delete(self, job: str) -> None:
        self._json("DELETE", _path(job))

    def download(self, node: str, name: str, target: Path) -> None:
        """A file in the node's folder of logs."""
        wanted = {"node_id": node, "filename": name, "lines": -1, "timeout": 24 * 3600}
        with self._request("GET", "/api/v0/logs/file", params=wanted) as answer, target.open("wb") as file:
            self._check_found(answer)
            file.writelines(answer.iter_content(2**20))

    def _json(self, method: str, path: str, **options: Any) -> Any:
        """None if there is no such thing."""
        with self._request(method, path, **options) as answer:
            try:
                return None if answer.status_code == requests.codes.not_found else answer.json()
            except requests.JSONDecodeError:
                raise self._no_ray() from None

    @contextmanager
    def _request(self, method: str, path: str, **options: Any) -> Iterator[requests.Response]:
        options |= {"timeout": (CONNECT_SECONDS, ANSWER_SECONDS), "allow_redirects": False, "stream": True}
        try:
            with self._session.request(method, self.url + path, **options) as answer:
                if answer.status_code in (requests.codes.unauthorized, requests.codes.forbidden):
                    sent = "Authorization" in self._session.headers
                    cause = "the cluster refuses the token." if sent else "the cluster needs a token."
                    raise ClusterError(f"{cause} {TOKEN_HELP}", self.url)
                if answer.status_code not in (requests.codes.ok, requests.codes.not_found):
                    text = printable((answer.text.strip().splitlines() or [""])[-1][:300])
                    raise UnreachableError(
                        f"the request failed with status {answer.status_code}: {text}", self.url
                    )
                yield answer
        except requests.RequestException as error:
            raise UnreachableError(
                f"no cluster answers at this address: {_root_cause(error)}. {URL_HELP}", self.url
            ) from None

    def _check_found(self, answer: requests.Response) -> None:
        if not answer.ok:
            raise self._no_ray()

    def _no_ray(self) -> ClusterError:
        return ClusterError(f"what answers at this address is not Ray's Jobs API. {URL_HELP}", self.url)


def _path(job: str) -> str:
    return f"/api/jobs/{quote(job, safe='').replace('.', '%2E')}"


def _checked_url(address: str) -> str:
    if "@" in address:
        raise ClusterError(f"a password in the address would end up in logs. {TOKEN_HELP}")
    url = address.rstrip("/") if "://" in address else f"http://{address.rstrip('/')}"
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.query:
            return url
    except ValueError:
        pass
    raise ClusterError(f"this is no URL of a Jobs API. {URL_HELP}", address.partition("?")[0])


def _token() -> str:
    """From where Ray looks for it, in the same order."""
    if os.environ.get("RAY_AUTH_MODE", "").lower() == "disabled":
        return ""
    token, named = os.environ.get("RAY_AUTH_TOKEN", "").strip(), os.environ.get("RAY_AUTH_TOKEN_PATH")
    file = Path(named) if named else Path.home() / ".ray" / "auth_token"
    if not token and (named or file.exists()):
        try:
            token = file.read_text("utf-8-sig", errors="replace").strip()
        except OSError as error:
            raise ClusterError(f"the token cannot be read: {error.strerror}.", file) from None
    if not (token.isascii() and token.isprintable()):
        raise ClusterError(f"the token has characters that none can have. {TOKEN_HELP}")
    return token


def _root_cause(error: BaseException) -> str:
    if isinstance(error, requests.Timeout):
        return "it timed out"
    while inner := error.__cause__ or error.__context__:
        error = inner
    plain = error.strerror if isinstance(error, OSError) else None
    return printable(plain or "what is there does not speak HTTP, or hung up")
