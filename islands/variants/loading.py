"""Finds a user's variant by `file.py:Class` or `module:Class`."""

import functools
import hashlib
import inspect
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

from islands.errors import InputError, quoted, suggestion
from islands.variants.custom import CustomVariant, describe

SHIPPED: dict[str, bytes] = {}  # on another machine, the code of the user's files


def code_of(path: str) -> bytes:
    return SHIPPED[path] if path in SHIPPED else Path(path).read_bytes()


def located(reference: str, folder: Path) -> str:
    """The reference with a full path, if it means a file in or relative to this folder."""
    source, colon, name = reference.rpartition(":")
    file = folder / (source if source.endswith(".py") else f"{source}.py")
    return f"{file.absolute()}:{name}" if colon and (source.endswith(".py") or file.is_file()) else reference


def load_variant(reference: str) -> type[CustomVariant]:
    source, _, name = reference.rpartition(":")
    try:
        module = _run_file(source, code_of(source)) if source.endswith(".py") else import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"{quoted(Path(source).name)} cannot be loaded: {describe(error)}") from None
    found = getattr(module, name, None)
    if found is None:
        classes = [key for key, value in vars(module).items() if isinstance(value, type)]
        raise InputError(
            f"{quoted(Path(source).name)} has no class {quoted(name)}.{suggestion(name, classes)}"
        )
    if not (isinstance(found, type) and issubclass(found, CustomVariant)) or inspect.isabstract(found):
        raise InputError(f"{quoted(name)} must be a subclass of islands.CustomVariant with a method step.")
    return found


def source_note(reference: str) -> dict[str, str]:
    """For a user's variant, a digest of its file, so that results of different code are not mixed."""
    if ":" not in reference:
        return {}
    file = getattr(sys.modules[load_variant(reference).__module__], "__file__", None)
    return {"source": hashlib.sha256(code_of(file)).hexdigest()[:12]} if file else {}


@functools.cache
def _run_file(path: str, code: bytes) -> ModuleType:
    """Once for each content. An import would miss an edit made in the same second."""
    module = ModuleType(f"islands_variant_{hashlib.sha256(code + path.encode()).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = path, module
    exec(compile(code, path, "exec"), vars(module))
    return module
