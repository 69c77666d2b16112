"""The three ways in which a function is compiled, and the types that such functions take."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import DTypeLike, NDArray

from islands.kernels import cache, linking

Function = TypeVar("Function", bound=Callable[..., Any])

Array: TypeAlias = NDArray[Any]
Record: TypeAlias = Any  # an element of a structured array: named fields, passed by reference


def kernel(function: Function) -> Function:
    """For a function that Python calls. It is cached on disk, and runs without the GIL."""
    # Without numba's runtime there are no reference counts to keep, and nothing can be allocated.
    dispatcher = numba.njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    cache.attach(dispatcher)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """For a function that kernels call. Python sees it uncompiled."""
    linking.make_callable(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """For a helper in an inner loop."""
    linking.make_callable(function, inline=True)
    return function


class _Record(np.void):  # type: ignore[misc]
    """As `np.record`, whose fields take Python ten times as long to read."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.fields or ()):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def record(**fields: DTypeLike) -> Record:
    """A record of zeros with these fields."""
    if hidden := [name for name in fields if hasattr(np.void, name)]:
        raise TypeError(f"NumPy's own attributes would hide the fields {hidden}")
    return np.zeros(1, np.dtype((_Record, np.dtype(list(fields.items()), align=True))))[0]
