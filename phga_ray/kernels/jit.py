"""The ways in which a function is compiled, and the cache that keeps the result."""

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from phga_ray.compile_cache import CompileCache, open_cache
from phga_ray.kernels.portability import Locator, compile_for_the_class
from phga_ray.model.instance import SLACK

Function = TypeVar("Function", bound=Callable[..., Any])

# NumPy's types cannot describe record fields, which numba reads as attributes.
Array = Any
Record = Any

# Without numba's runtime no call counts references, which would dominate the small functions.
# The price is that compiled code cannot allocate: callers bring the scratch arrays.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
OPTIONS["forceinline"] = False  # Or a function would inherit that from its first caller.
INLINE = OPTIONS | {"forceinline": True}

# Stands for infinity, which a single-precision scan must not meet.
ENDLESS = 1e30

# Limits are wider by this factor in single precision, lest a vehicle that is just full be refused.
TOLERANCE = 1 + 1e-6

CACHE_LINE = 64
OBJECTS_BETWEEN_COLLECTIONS = 200_000

# All that is compiled, and the files whose constants end up in it.
COMPILED = ("kernels/**/*.py", "operators/paper/**/*.py")
CONSTANTS = ("relations", "route_functions", "solution", "stays", "timing")

compile_for_the_class()


def aligned_zeros(size: int) -> Array:
    """So many bytes from the start of a cache line, where vector loads are quickest."""
    padded = np.zeros(size + CACHE_LINE, np.uint8)
    return padded[-padded.ctypes.data % CACHE_LINE :][:size]


def read_only(array: Array) -> Array:
    """As Ray's object store gives it, so that one compiled signature serves."""
    array.flags.writeable = False
    return array


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    return cached_in("", function)


def cached_in(subfolder: str, function: Function, **options: bool) -> Function:
    config = numba.config
    callers = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR = str(compile_cache().folder / subfolder)
    config.CACHE_LOCATOR_CLASSES = f"{Locator.__module__}.{Locator.__name__}"
    try:
        return numba.njit(cache=True, **OPTIONS | options)(function)
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = callers


def helper(function: Function) -> Function:
    """Compile a function that only compiled code may call: its Python wrapper is slow to build."""
    return numba.njit(no_cpython_wrapper=True, **OPTIONS)(function)


def inline(function: Function) -> Function:
    """Compile a helper into each of its callers."""
    return numba.njit(no_cpython_wrapper=True, **INLINE)(function)


def merged(function: Function) -> Function:
    """For a large step with one caller. Compiled apart, its callees are optimised once more."""
    return numba.njit(no_cpython_wrapper=True, inline="always", **OPTIONS)(function)


@inline
def wide(number: int) -> int:
    """A narrow field as a plain integer, since numba cannot unify tuples of different widths."""
    return np.int64(number)  # type: ignore[return-value]


@inline
def unsigned(index: int) -> int:
    """Spares each use as an index the check for a negative one."""
    return np.uint32(index)  # type: ignore[return-value]


@cache
def compile_cache() -> CompileCache:
    """A folder named after all compiled sources, since numba misses changes in a callee's file."""
    package = Path(__file__).parent.parent
    digest = hashlib.sha256(f"{numba.__version__} {SLACK}".encode())
    patterns = *COMPILED, *(f"model/{name}.py" for name in CONSTANTS)
    for source in sorted(source for each in patterns for source in package.glob(each)):
        digest.update(source.read_bytes())
    return open_cache(Path("kernels", digest.hexdigest()[:16]))


def cache_in_use() -> Path:
    """The cache folder, or its stand-in where that cannot be written."""
    return compile_cache().folder.parent.parent


@contextmanager
def rare_collections() -> Iterator[None]:
    """The compiler makes millions of objects that live on, and the collector would revisit them."""
    usual = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def compilation(on_start: Callable[[], None]) -> Iterator[None]:
    """Let one run compile at a time, and call `on_start` once if the cache does not serve."""
    unannounced = [on_start]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if unannounced:
                unannounced.pop()()

        def on_end(self, _: object) -> None:
            pass

    with (
        compile_cache().verified(),
        event.install_listener("numba:compile", Listener()),
        rare_collections(),
    ):
        yield
