"""A flag by which a search that has been given up ends the tasks that its threads are on."""

import threading

import numpy as np

from phga_ray.kernels.jit import Array


class HaltedError(Exception):
    """No one is waiting for this task any more."""


def new_flag() -> Array:
    """An array, so that compiled code can read it."""
    return np.zeros(1, np.int64)


class _Own(threading.local):
    flag = new_flag()


_own = _Own()


def heed(flag: Array) -> None:
    """In this thread, from now on."""
    _own.flag = flag


def own_flag() -> Array:
    return _own.flag


def end_if_halted() -> None:
    if _own.flag[0]:
        raise HaltedError
