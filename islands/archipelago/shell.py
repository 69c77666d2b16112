"""The class of all our actors. It travels by value, so it also starts on a node that lacks the package.

That is why this module imports the standard library alone.
"""

import hashlib
import os
import platform
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

NODE_VARIABLE = "ISLANDS_NODE"  # the node's name in the trace
SPARE_CACHE_VARIABLE = "ISLANDS_SPARE_CACHE"  # for kernels, if the user's cache folder cannot be written


def package_digest() -> str | None:
    """Of the code of the `islands` that this Python has, if any. Two checkouts may share a version number."""
    spec = find_spec("islands")
    if spec is None or spec.origin is None:
        return None
    sources = sorted(Path(spec.origin).parent.rglob("*.py"), key=lambda path: path.parts)
    return hashlib.sha256("".join(path.read_text("utf-8") for path in sources).encode()).hexdigest()[:12]


class Worker:
    def greet(self, on_cluster: bool) -> dict[str, Any]:
        import ray

        node_id = (context := ray.get_runtime_context()).get_node_id()
        if on_cluster:  # nodes may share a host's name, and even its address
            os.environ[NODE_VARIABLE] = f"{platform.node()}/{ray.util.get_node_ip_address()}/{node_id[:8]}"
            os.environ[SPARE_CACHE_VARIABLE] = str(
                Path(context.get_temp_dir(), context.get_session_name(), "kernels")
            )
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        name = os.environ.get(NODE_VARIABLE, platform.node())
        return {"id": node_id, "name": name, "python": sys.executable, "digest": package_digest()}

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return function(*arguments)

    def answer(self) -> None:
        pass
