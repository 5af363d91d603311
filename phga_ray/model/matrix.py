"""Memory for an n × n matrix. On Linux, other processes can map a large one without a copy."""

import mmap
import os
import weakref
from typing import Any, TypeGuard

import numpy as np

from phga_ray import system
from phga_ray.model.travel import Floats

# Each holds two file descriptors, of which a folder of small instances would run out.
LEAST_SHARED_BYTES = 2**25


class SharedMemory(mmap.mmap):
    path: str


def blank_matrix(size: int) -> Floats:
    length = 8 * size**2
    if (
        system.platform() != "linux"
        or not hasattr(os, "memfd_create")
        or length < LEAST_SHARED_BYTES
    ):
        return np.empty((size, size))
    file = os.memfd_create("phga-matrix")
    os.ftruncate(file, length)
    memory = SharedMemory(file, length)
    memory.path = f"/proc/{os.getpid()}/fd/{file}"
    weakref.finalize(memory, os.close, file)
    return np.ndarray((size, size), np.float64, memory)


def is_frozen(values: Any) -> TypeGuard[Floats]:
    """Whether it is a matrix that cannot change, so that it need not be copied."""
    if not isinstance(values, np.ndarray) or values.dtype != np.float64:
        return False
    is_whole = values.flags.owndata or shared_path(values) is not None
    return is_whole and values.flags.c_contiguous and not values.flags.writeable


def shared_path(values: Any) -> str | None:
    """Where `mapped` finds this matrix, on this machine and for as long as it lives."""
    if isinstance(values, np.ndarray) and isinstance(memory := values.base, SharedMemory):
        return memory.path if values.nbytes == len(memory) and values.flags.c_contiguous else None
    return None


def mapped(path: str, size: int) -> Floats:
    return np.asarray(np.memmap(path, np.float64, "r", shape=(size, size)))
