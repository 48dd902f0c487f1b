"""The decorators that compile kernels, with one set of options. The same source also runs as plain Python."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from functools import cache, wraps
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

from tdmckp_core.solver.cache import discard_if_damaged, kernel_folder, seal
from tdmckp_core.solver.steps import IS_INTERPRETED

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Counting references to arrays would cost more than the loops themselves, so it is switched off.
OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

_borrowed: set[Callable[..., Any]] = set()
_cache_setting_lock = threading.Lock()
"""Two engines may load at once, and Numba has one setting for where a kernel is kept."""


def kernel(function: _Function) -> _Function:
    """Called only from Python; cached on disk, in a folder of its own."""
    folder = kernel_folder() / f"{function.__module__}.{function.__name__}"
    with _cache_setting_lock:
        others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled = numba.njit(cache=True, nogil=True, **OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = others

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if IS_INTERPRETED.get():
            with np.errstate(all="ignore"):
                return _interpreted(function)(*arguments)
        if not (versions := len(compiled.overloads)):
            discard_if_damaged(folder)
        returned = compiled(*arguments)
        if len(compiled.overloads) > versions:
            seal(folder)
        return returned

    return cast(_Function, call)


def inner(function: _Function) -> _Function:
    """Called only from other compiled code."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """Like `inner`, for a step so small that passing its arrays would cost more than the step."""
    return cast(_Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function))


def borrow(function: Callable[..., Any], inline: bool) -> None:
    """Let compiled code call a function on numbers that the rest of the package calls as it is."""
    register_jitable(forceinline=inline, **OPTIONS)(function)
    _borrowed.add(function)


def vectorised(function: _Function) -> _Function:
    """Like `inlined`, but sums may be taken in any order. For estimates, and never for proofs."""
    options = {"no_cpython_wrapper": True, "forceinline": True, "fastmath": True}
    return cast(_Function, numba.njit(**options, **OPTIONS)(function))


@inlined
def whole(number: int) -> int:
    """As a plain 64-bit integer. Numba compiles a function again for each literal or narrower argument."""
    return np.int64(number)  # type: ignore[return-value]


@cache
def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of the function that calls the sources of compiled functions."""
    names = dict(function.__globals__)
    for name in set(function.__code__.co_names) & set(names):
        if is_jitted(names[name]):
            names[name] = _interpreted(names[name].py_func)
        elif isinstance(names[name], FunctionType) and names[name] in _borrowed:
            names[name] = _never_raising(names[name])
    return FunctionType(function.__code__, names, argdefs=function.__defaults__)


def _never_raising(function: Callable[..., float]) -> Callable[..., float]:
    """Where Python raises, compiled code gives a number that is not finite."""

    def call(*arguments: float) -> float:
        try:
            return function(*arguments)
        except (ArithmeticError, ValueError):
            return math.nan

    return call
