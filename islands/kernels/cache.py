"""Where compiled kernels are kept between runs.

numba's own cache misses changes to callees in other files, recompiles for every copy of the package,
and takes no lock. This one is keyed on the content of all our compiled sources, and has one writer.
"""

import atexit
import functools
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock
import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import caching

FOLDER_VARIABLE = "ISLANDS_CACHE"
SPARE_VARIABLE = "ISLANDS_SPARE_CACHE"  # set by `archipelago.shell`, which cannot import it
PACKAGE = Path(__file__).parent.parent


@functools.cache
def source_digest() -> str:
    sources = sorted([*PACKAGE.glob("kernels/*.py"), *PACKAGE.glob("variants/*.py")])
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def fingerprint() -> str:
    """Changes with anything that changes the machine code, except the CPU, which numba sees to."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    return hashlib.sha256(repr((source_digest(), versions, numba.config.BOUNDSCHECK)).encode()).hexdigest()[
        :20
    ]


@functools.cache
def root() -> Path:
    """The first that can be written: the user's folder, a node's, or one that ends with this process."""
    chosen = os.environ.get(FOLDER_VARIABLE) or numba.config.CACHE_DIR
    for wanted in filter(
        None, (chosen or platformdirs.user_cache_dir("islands"), os.environ.get(SPARE_VARIABLE))
    ):
        with suppress(OSError):
            Path(wanted).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=wanted).close()
            return Path(wanted).absolute()
    own = Path(tempfile.mkdtemp(prefix="islands-"))
    atexit.register(shutil.rmtree, own, ignore_errors=True)
    return own


@functools.cache
def folder() -> Path:
    return root() / fingerprint()


class _Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        return str(folder())

    def ensure_cache_path(self) -> None:
        """Left to the lock, so that importing a kernel writes nothing."""


class _Implementation(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Implementation

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # The public method first imports all that numba could compile, which takes half a second.
            loaded = self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            loaded = None
            with suppress(OSError):
                self.flush()
        if loaded is None:
            _announce()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs the next run a compilation, no more
            super().save_overload(signature, compiled)


_listeners: list[Callable[[], None]] = []


@contextmanager
def on_compilation(listener: Callable[[], None]) -> Iterator[None]:
    """Calls the listener whenever a kernel has to be compiled, here or by another process."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def _announce() -> None:
    for listener in _listeners:
        listener()


def attach(dispatcher: Any) -> None:
    """Gives a numba function this cache. Of processes that need it at once, only one compiles."""
    compile_or_load = dispatcher.compile
    dispatcher._cache = _Cache(dispatcher.py_func)
    name = f"{dispatcher.py_func.__module__}.{dispatcher.py_func.__name__}"

    def compile_in_turn(signature: Any) -> Any:
        with ExitStack() as held:
            lock = filelock.FileLock(folder() / f"{name}.lock")
            with suppress(OSError):  # without a lock, the worst is to compile twice
                try:
                    held.enter_context(lock.acquire(timeout=1))
                except filelock.Timeout:
                    _announce()
                    held.enter_context(lock)
            return compile_or_load(signature)

    dispatcher.compile = compile_in_turn
