"""Each vector instruction against NumPy."""

import numba
import numpy as np
from hypothesis import given

from phga_ray.kernels import vectors

from support import seeds


@numba.njit
def every_instruction(numbers, results):
    a, b = vectors.load(numbers, 0), vectors.load(numbers, 17)
    vectors.store(results[0], 0, (a + b) * 2.0 - vectors.sqrt(a * a))
    vectors.store(results[1], 0, vectors.maximum(vectors.minimum(a, b), -3.0))
    vectors.store(results[2], 0, vectors.where((a < b) & (a > 0.0), a, vectors.broadcast(7.0)))
    return vectors.argmin(a), vectors.pick(b, 5), vectors.count_true(a < b)


@given(seeds)
def test_instructions(seed):
    numbers = np.random.default_rng(seed).integers(-9, 9, 33).astype(np.float32)
    a, b, results = numbers[:16], numbers[17:], np.zeros((3, 16), np.float32)
    assert every_instruction(numbers, results) == (a.argmin(), b[5], np.sum(a < b))
    assert results[0].tolist() == ((a + b) * 2 - abs(a)).tolist()
    assert results[1].tolist() == np.maximum(np.minimum(a, b), -3).tolist()
    assert results[2].tolist() == np.where((a < b) & (a > 0), a, 7).tolist()
