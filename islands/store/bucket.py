"""A results folder under an S3 URI."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from islands.errors import InputError, printable, quoted, suggestion
from islands.store.snapshot import in_order_of_writing

OPTIONS = ("region", "endpoint_override", "scheme")
CONNECT_SECONDS, REQUEST_SECONDS, TRIES = 4, 8, 2


def parse_uri(uri: str) -> tuple[str, dict[str, str]]:
    """The bucket with the prefix, and the options. Raises `InputError`, which repeats no secret."""
    form = "a mirror is s3://BUCKET/FOLDER, with ?region=... or ?endpoint_override=... if needed."
    try:
        parts = urlsplit(uri)
    except ValueError:
        raise InputError(form) from None
    if "@" in uri.partition("?")[0]:
        raise InputError(
            "keys in a mirror's URI would end up in logs. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
        )
    if parts.scheme != "s3" or not parts.netloc or parts.fragment:
        raise InputError(form)
    options = dict(parse_qsl(parts.query, keep_blank_values=True))
    for key in options.keys() - OPTIONS:
        raise InputError(f"a mirror has no option {quoted(key)}.{suggestion(key, OPTIONS, list_all=True)}")
    return f"{parts.netloc}{parts.path}".rstrip("/"), options


class Bucket:
    """Its methods raise `InputError`."""

    def __init__(self, uri: str) -> None:
        self._root, options = parse_uri(uri)
        self.name = f"s3://{self._root}"
        # Or the client asks the cloud's metadata service for a region and keys, also on a laptop.
        os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true")
        # Or it sends bodies in a chunked form that many servers other than Amazon's refuse.
        os.environ.setdefault("AWS_REQUEST_CHECKSUM_CALCULATION", "WHEN_REQUIRED")
        from pyarrow import fs

        endpoint = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
        patience = {"connect_timeout": CONNECT_SECONDS, "request_timeout": REQUEST_SECONDS}
        with self._explained():
            self._selector = fs.FileSelector(self._root, allow_not_found=True, recursive=True)
            self._files: Any = fs.S3FileSystem(
                **{"endpoint_override": endpoint} | options | patience,
                retry_strategy=fs.AwsStandardS3RetryStrategy(TRIES),
            )

    def versions(self) -> dict[str, tuple[int, int]]:
        """As those of a folder."""
        with self._explained():
            listed = {
                each.path.removeprefix(f"{self._root}/"): each
                for each in self._files.get_file_info(self._selector)
            }
        return {name: (listed[name].mtime_ns, listed[name].size) for name in in_order_of_writing(listed)}

    def download(self, name: str, folder: Path) -> None:
        """Passes over a file that is gone by now."""
        (folder / name).parent.mkdir(exist_ok=True)
        with self._explained():
            try:
                with self._files.open_input_stream(f"{self._root}/{name}", compression=None) as source:
                    content = source.read()
            except FileNotFoundError:
                return
        (folder / name).unlink(missing_ok=True)
        (folder / name).write_bytes(content)

    def upload(self, name: str, content: bytes) -> None:
        """S3 shows the new content only once it is whole."""
        with (
            self._explained(),
            self._files.open_output_stream(f"{self._root}/{name}", compression=None) as target,
        ):
            target.write(content)

    def delete(self, name: str) -> None:
        with self._explained():
            try:
                self._files.delete_file(path := f"{self._root}/{name}")
            except OSError:
                # Arrow goes on to mark the folder with an empty object, which some servers refuse.
                if self._files.get_file_info(path).is_file:
                    raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            way_out = "Check the bucket, its region or endpoint, and the keys."
            raise InputError(
                f"the mirror cannot be used: {printable(str(error)).rstrip('.')}. {way_out}", self.name
            ) from None
