"""Compilation of hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, **options: object) -> Function:
    """Compile on first use and keep the machine code on disk."""
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:
        # No folder can be written to, so each process compiles for itself.
        return cast(Function, numba.njit(error_model="numpy", **options)(function))


def compiled_loosely(function: Function) -> Function:
    """Also lets sums be taken in any order, so that the processor can take several at once."""
    return compiled(function, fastmath={"reassoc", "nsz"})


def compiled_for_threads(function: Function) -> Function:
    """Also lets other threads run meanwhile."""
    return compiled(function, nogil=True)
