"""Compiles decoders with numba, and keeps the machine code between runs."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache watches only a function's own file, and a decoder is built from the parts as well.
_PARTS = b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py"))))


def compiled(function: Function) -> Function:
    """For a function that Python calls. It may allocate arrays, and is cached."""
    beside = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
    sources = _PARTS + b"".join(path.read_bytes() for path in beside if "study" not in path.name)
    function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:8]}"
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # neither the install folder nor the user's cache can be written
        return cast(Function, numba.njit(error_model="numpy")(function))


def inner(function: Function) -> Function:
    """For a function that compiled code calls. It may not allocate or return arrays.

    In return its arrays need no reference counts, which would take most of a decoder's time. It
    stays a Python function, so a decoder's `py_func` is the same decoder in plain Python.
    """
    options = {"forceinline": True, "no_cfunc_wrapper": True, "_nrt": False}
    return register_jitable(error_model="numpy", **options)(function)
