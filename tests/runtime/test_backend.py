import pytest

from phga_ray.operators.work import Outcome
from phga_ray.runtime.backend import Pace


@pytest.mark.parametrize(
    ("seconds", "idle", "batches"),
    [
        ([], 18, 18),
        ([0.002], 18, 4),
        ([1e-6], 18, 2),
        ([1e-6], 1, 1),
        ([0.01], 18, 9),
        ([0.02], 18, 18),
        ([1], 0, 0),
    ],
)
def test_quick_tasks_go_to_few_workers(seconds, idle, batches):
    pace = Pace()
    pace.note([None, *(Outcome(None, each) for each in seconds)])
    assert pace.batches(16, idle) == batches
