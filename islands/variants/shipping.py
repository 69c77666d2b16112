"""Takes users' variants to other machines, with the modules of their own that they import."""

import ast
import atexit
import shutil
import site
import sys
import sysconfig
import tempfile
from collections.abc import Iterable, Iterator
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

from islands.kernels.cache import PACKAGE
from islands.variants import loading

INSTALLED = (
    PACKAGE,
    *map(Path, (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())),
)


class Shipment(NamedTuple):
    files: dict[str, bytes]  # the code of each `file.py:Class`, by its path at home
    modules: dict[str, bytes]  # by their path below an import folder


def ship(references: Iterable[str]) -> Shipment:
    """What is installed is expected on the other side too."""
    shipment, wanted = Shipment({}, {}), list[str]()
    for reference in (reference for reference in references if ":" in reference):
        loading.load_variant(reference)  # so that all it imports is in sys.modules
        source = reference.rpartition(":")[0]
        if source.endswith(".py"):
            shipment.files[source] = loading.code_of(source)
        wanted += _imports(shipment.files[source], "") if source.endswith(".py") else [source]
    while wanted:
        module = sys.modules.get(name := wanted.pop())
        file = Path(getattr(module, "__file__", None) or "")
        path = name.replace(".", "/") + ("/__init__.py" if file.name == "__init__.py" else ".py")
        if module and file.suffix == ".py" and path not in shipment.modules and not _is_installed(file):
            shipment.modules[path] = file.read_bytes()
            wanted += [name.rpartition(".")[0], *_imports(shipment.modules[path], module.__package__ or "")]
    return shipment


def receive(shipment: Shipment) -> None:
    loading.SHIPPED.update(shipment.files)
    if shipment.modules:
        folder = Path(tempfile.mkdtemp(prefix="islands-", dir=_scratch()))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for path, code in shipment.modules.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(code)
        sys.path.insert(0, str(folder))


def _scratch() -> str | None:
    """An actor is killed without notice, so it uses Ray's folder."""
    ray = sys.modules.get("ray")
    return ray.get_runtime_context().get_temp_dir() if ray and ray.is_initialized() else None


def _is_installed(file: Path) -> bool:
    return any(file.is_relative_to(folder) for folder in INSTALLED)


def _imports(code: bytes, package: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(package.split(".")) * bool(package):
            yield (name := resolve_name("." * node.level + (node.module or ""), package))
            yield from (f"{name}.{alias.name}" for alias in node.names)
