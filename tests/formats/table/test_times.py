from math import inf

import pytest

from phga_ray import InputError

from support import read_text, windows


def with_windows(*cells, header="ready,due", place="x,y", **settings):
    """The first is the depot's."""
    rows = (f"{number or 'depot'},1,1,{cell}" for number, cell in enumerate(cells))
    return read_text("\n".join([f"id,{place},{header}", *rows]), **settings)


@pytest.mark.parametrize(
    ("cells", "window", "written"),
    [
        ("510,855", (510, 855), "855"),
        ("8:30,14:15", (510, 855), "14:15"),
        ("08:30:30,14:15:00", (510.5, 855), "14:15:00"),
        ("8:30 am,2:15 PM", (510, 855), "2:15 PM"),
        ("12:30 AM,noon", (30, 720), "12:00 PM"),
        ("8.30 Uhr,14h15", (510, 855), "14:15"),
        ("0,14:15", (0, 855), "14:15"),
        ("20:00,00:00", (1200, 1440), "00:00"),
        ("2024-03-18T8:30:00,2024-03-19T01:00:00", (510, 1500), "2024-03-19T01:00:00"),
        ("2024-03-18 08:30+01:00,2024-03-18 13:15Z", (510, 855), "2024-03-18 14:15"),
        ("01.02.2024 8:30,02.02.2024 1:00", (510, 1500), "02.02.2024 01:00"),
        ("3/12/2024 8:30 AM,3/13/2024 1:00 AM", (510, 1500), "03/13/2024 1:00 AM"),
        ("31 Jan 2024 8:30,1-Feb-24 1:00", (510, 1500), "2024-02-01 01:00"),
        ('"May 3, 2024 8:30 AM",3. May 2024 2:15 PM', (510, 855), "2024-05-03 2:15 PM"),
        ("31. Januar 2024 8:30,1 Februar 2024 1:00", (510, 1500), "2024-02-01 01:00"),
        ('"Mon, 18 Mar 2024 8:30","March 19th, 2024 1:00"', (510, 1500), "2024-03-19 01:00"),
        ("Mar 18 2024 8 AM,Mon Mar 18 2024 2 PM", (480, 840), "2024-03-18 2:00 PM"),
        ("18.03.24 8:30,18.03.24 25:00", (510, 1500), "19.03.2024 01:00"),
        ("01/02/2024 8:30,01/02/2024 9:00", (510, 540), "01/02/2024 09:00"),
    ],
)
def test_notations_are_read_and_written_back(cells, window, written):
    instance = with_windows(",", cells)
    assert windows(instance) == [(0, inf), window]
    assert instance.metadata.notation.write(window[1]) == written


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("13:20-13:50", (800, 830)),
        ("13:20 – 13:50", (800, 830)),
        ("2:00-4:00 PM", (840, 960)),
        ("9-5pm", (540, 1020)),
        ("8 to 12:30", (480, 750)),
        ("before 12:00", (0, 720)),
        ("14:00-", (840, inf)),
        ("anytime", (0, inf)),
        ('"[10, 20]"', (10, 20)),
        ("2024-03-18T08:00/2024-03-18T09:00", (480, 540)),
        ("2024-03-18 08:00 - 09:00", (480, 540)),
    ],
)
def test_a_window_in_one_cell(cell, window):
    assert windows(with_windows("", cell, header="window"))[1] == window


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("23:00-02:00", (1380, 1560)),
        ("19:00-20:00", (1140, 1200)),
        ("01:00-02:00", (1500, 1560)),
        ("05:00-08:00", (1740, 1920)),
        ("16:00-19:00", (960, 1140)),
        ("-02:00", (0, 1560)),
        ("01:00-", (1500, inf)),
        ("00:00-23:59", (0, inf)),
    ],
)
def test_a_shift_across_midnight(cell, window):
    expected = [(1080, 1800), window]
    assert windows(with_windows("18:00-06:00", cell, header="window")) == expected
    assert windows(with_windows("", cell, header="window", depot_hours="6 PM-6 AM")) == expected


@pytest.mark.parametrize(
    ("header", "cells", "settings", "values"),
    [
        ("due,service", "9:00,10", {}, (540, 10)),
        ("due,service", "9:00,0:10", {}, (540, 10)),
        ("due,service", "9:00,00:10:30", {}, (540, 10.5)),
        ("due,service", "9:00,1 h 5 min", {}, (540, 65)),
        ("due,service", "9:00,PT90S", {}, (540, 1.5)),
        ("due,service", "9:00,10:30", {"service_unit": "minutes"}, (540, 10.5)),
        ("due,service (sec)", "9:00,600", {}, (540, 10)),
        ("due_s,service_hours", "32400,0.5", {}, (540, 30)),
        ("due,service", "930,10", {"time_unit": "hhmm"}, (570, 10)),
        ("due,service", "9.30,10", {"time_unit": "hhmm"}, (570, 10)),
        ("due,service", "0.375,10", {"time_unit": "days"}, (540, 10)),
    ],
)
def test_units(header, cells, settings, values):
    instance = with_windows(",", cells, header=header, **settings)
    assert (instance.due[1], instance.service[1]) == pytest.approx(values)


def test_the_depots_service_is_loading():
    instance = with_windows("8:00,20", "9:00,5", header="ready,service")
    assert (instance.ready.tolist(), instance.service.tolist()) == ([500, 540], [0, 5])


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["8:00,18:00", "9,10:00"], {}, "line 3: ready is '9', a plain number among clock times"),
        (["8:00,18:00", "9:00,10:75"], {}, "line 3: due is '10:75', which is not a time"),
        (["8:00,18:00", "14:00,9:00"], {}, "line 3: .*before the window opens.*depot_hours="),
        (["18:00,6:00", "5:00,19:00"], {}, "line 3: .*open at both ends of the shift"),
        ([",", ",2024-03-18"], {}, "line 3: due is '2024-03-18', which is not a time"),
        ([",", ",2024-02-30 8:00"], {}, "line 3: .*no such day"),
        ([",", ",32.01.24 8:00"], {}, "line 3: .*no such day"),
        ([",", "13/3/2024 8:00,3/14/2024 8:00"], {}, "line 3: .*no such day"),
        ([",", ",12 and 13 8:00"], {}, "line 3: .*which is not a time"),
        ([",", "1/2/2024 8:00,1/3/2024 8:00"], {}, "line 3: .*date_order=dmy"),
        ([",", "2024-03-18T08:00Z,2024-03-18T09:00"], {}, "line 3: .*time zone"),
        (["8,18", "9,10"], {"place": "lat,lon"}, "line 2: .*time_unit="),
        (["800,1800", "930,1000"], {"place": "lat,lon"}, "line 2: .*time_unit="),
        (["0,86400", "0,3600"], {"place": "lat,lon"}, "line 2: .*time_unit="),
        (["", "8-15 & 14-18"], {"header": "window"}, "line 3: .*overlap"),
        ([",", "9:00,10:00"], {"header": "due,service"}, "line 3: .*service_unit="),
        ([",", "3600,10"], {"header": "due_sec,service"}, "line 3: .*service_unit="),
    ],
)
def test_two_readings_or_none_are_refused(cells, options, message):
    with pytest.raises(InputError, match=message):
        with_windows(*cells, **options)


def test_date_order_decides():
    cells = ",", "1/2/2024 8:00,1/3/2024 8:00"
    assert with_windows(*cells, date_order="mdy").due[1] == 480 + 1440
    assert with_windows(*cells, date_order="dmy").due[1] == 480 + 29 * 1440
