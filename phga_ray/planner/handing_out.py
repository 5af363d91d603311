"""The files that the planner's page hands out."""

import io
import zipfile
from typing import Literal, NamedTuple

from phga_ray.report.drivers import drivers_files
from phga_ray.report.page import as_page
from phga_ray.report.record import Record
from phga_ray.report.workbook import as_workbook
from phga_ray.storage.writing import encoded

Kind = Literal["workbook", "drivers", "report"]


class Handout(NamedTuple):
    name: str
    media_type: str
    content: bytes


def handout(record: Record, kind: Kind) -> Handout:
    name = record.instance.name
    if kind == "workbook":
        media_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
        return Handout(f"{name}.schedule.xlsx", media_type, as_workbook(record))
    if kind == "report":
        return Handout(f"{name}.html", "text/html", encoded(as_page(record)))
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for file, content in drivers_files(record):
            archive.writestr(file, encoded(content))
    return Handout(f"{name}.drivers.zip", "application/zip", data.getvalue())
