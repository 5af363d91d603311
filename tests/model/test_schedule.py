import pytest

from phga_ray.model.schedule import schedule

from support import on_a_line


@pytest.mark.parametrize(
    ("due", "departures", "waits"),
    [
        # It could leave at 0 and wait 15 at the second stop.
        (99, [15, 18, 21, 25], [0, 0, 0, 0]),
        # The first stop closes at 12, so only 10 of those can be saved.
        (12, [10, 13, 21, 25], [0, 0, 5, 0]),
    ],
)
def test_a_vehicle_leaves_as_late_as_saves_waiting(due, departures, waits):
    instance = on_a_line(2, 4, ready=[0, 0, 20], due=[99, due, 99], service=1, demand=[0, 3, 4])
    visits = schedule(instance, [1, 2], instance.roster["1"]).visits
    assert ([v.departure for v in visits], [v.wait for v in visits]) == (departures, waits)
    assert [(*v.loads, v.distance) for v in visits] == [(7, 0), (4, 2), (0, 2), (0, 4)]


def test_an_open_route_ends_at_its_last_stop():
    instance = on_a_line(2, 4, open_routes=True)
    visits = schedule(instance, [1, 2], instance.roster["1"]).visits
    assert [visit.node for visit in visits] == [0, 1, 2]
