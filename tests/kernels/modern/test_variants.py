import multiprocessing
from typing import NamedTuple

import numba
import pytest

from phga_ray.kernels.modern.variants import cached_helper


class Problem(NamedTuple):
    customers: int
    fleet: None


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_process_can_compile():
    @cached_helper
    def doubled(problem):
        return 2 * problem.customers

    def work(answers):
        answers.put(numba.njit(lambda problem: doubled(problem))(Problem(3, None)))

    context = multiprocessing.get_context("fork")
    process = context.Process(target=work, args=[answers := context.SimpleQueue()])
    process.start()
    process.join()
    assert process.exitcode == 0
    assert answers.get() == 6
