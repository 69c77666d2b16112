"""The first thing that a job runs on the head. It is sent along, so it imports the standard library alone."""

import json
import os
import platform
import sys
from importlib.util import find_spec
from pathlib import Path

REQUEST = "islands-request.json"


def note_the_node() -> None:
    """Ray calls this in the job's supervisor, whose environment the job inherits.

    The `python` on the head's PATH need not be the one that has Ray and us.
    """
    import ray

    context = ray.get_runtime_context()
    os.environ["ISLANDS_PYTHON"] = sys.executable
    os.environ["ISLANDS_RAY_LOGS"] = str(Path(context.get_temp_dir(), context.get_session_name(), "logs"))


def main() -> None:
    if not (find_spec("islands") and find_spec("islands.jobs")):
        lack = "has an older version of islands" if find_spec("islands") else "lacks the package islands"
        print(f"Error: the head {platform.node()} {lack}. Install it there, for {sys.executable}.")
        sys.exit(2)
    from islands.cli.head import serve

    serve(json.loads(Path(__file__).with_name(REQUEST).read_bytes()))


if __name__ == "__main__":
    main()
