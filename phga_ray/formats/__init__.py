"""From a file to an instance or a plan, one module per format."""

from pathlib import Path

from phga_ray.formats.solomon import parse_solomon
from phga_ray.formats.text import read_text
from phga_ray.model.instance import Instance

# What counts as an instance when a folder is searched. A file given by path may have any name.
INSTANCE_SUFFIXES = (".txt",)


def read_instance(path: Path) -> Instance:
    return parse_solomon(read_text(path))
