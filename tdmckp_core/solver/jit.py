"""The decorators that compile kernels, with one set of options."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from tdmckp_core.solver.cache import kernel_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Counting references to arrays would cost more than the loops themselves, so it is switched off.
OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Called from Python; cached on disk."""
    others = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(kernel_folder())
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, **OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = others


def inner(function: _Function) -> _Function:
    """Called only from other compiled code."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """Like `inner`, for a step so small that passing its arrays would cost more than the step."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function))


@inlined
def whole(number: int) -> int:
    """As a plain 64-bit integer. Numba compiles a function again for each literal or narrower argument."""
    return np.int64(number)  # type: ignore[return-value]
