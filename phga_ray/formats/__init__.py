"""From a file to an instance or a plan, one module per format."""

from pathlib import Path

from phga_ray.formats.solomon import parse_solomon
from phga_ray.formats.text import read_text
from phga_ray.formats.vrplib import is_vrplib, parse_vrplib
from phga_ray.model.instance import Instance

# What counts as an instance when a folder is searched. A file given by path may have any name.
INSTANCE_SUFFIXES = (".txt", ".vrp", ".vrptw")


def read_instance(path: Path) -> Instance:
    file = read_text(path)
    return parse_vrplib(file) if is_vrplib(file) else parse_solomon(file)
