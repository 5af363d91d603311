"""`resume=`: from a command to its record in the output folder, and back."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from phga_ray.benchmarks.catalog import members
from phga_ray.cli.jobs import Job
from phga_ray.errors import InputError, masked
from phga_ray.folders import user_path
from phga_ray.settings.defaults import PATH_KEYS, has_login
from phga_ray.storage.commands import Command, command_files, read_command


def as_command(jobs: Sequence[Job], instances: list[list[str]]) -> Command:
    stored = [job._replace(values=_anchored(job.values))._asdict() for job in jobs]
    for job in stored:
        del job["root"]  # The folder may be moved.
    return Command(stored, bool(jobs[0].folder), instances)


def _anchored(values: dict[str, Any]) -> dict[str, Any]:
    """With absolute paths, so that it can be resumed from any folder, and without a password."""
    if any(key.startswith(("operators.", "route_")) for key in values):
        values = {"operators_dir": "."} | values
    if isinstance(names := values.get("instances"), list):
        values = values | {"instances": [_anchored({"instance": n})["instance"] for n in names]}
    values = {k: masked(v) if has_login(k) and isinstance(v, str) else v for k, v in values.items()}
    texts = {key: values[key] for key in PATH_KEYS if isinstance(values.get(key), str)}
    paths = {key: user_path(text) for key, text in texts.items() if text}
    if "dataset" in paths and members(values["dataset"]):
        del paths["dataset"]
    if "instance" in paths and paths["instance"].is_dir():
        del paths["instance"]
    return values | {key: str(path.absolute()) for key, path in paths.items() if path.exists()}


def resumed_commands(given_jobs: Sequence[Job]) -> Iterator[tuple[list[Job], Path]]:
    """Each command of the folder, with any settings given now in place of its own."""
    given = given_jobs[0].checked_values
    if not given["resume"]:
        raise InputError("resume= needs a value")
    folder = user_path(given["resume"])
    if any(job.values["resume"] != given["resume"] for job in given_jobs):
        raise InputError("resume= takes one folder")
    if given.get("output_dir") and user_path(given["output_dir"]).resolve() != folder.resolve():
        raise InputError(f"resume= writes into {folder}, so output_dir= does not apply")
    if not (paths := command_files(folder)):
        raise InputError(f"{folder} is not the output folder of a run, so it cannot be resumed")
    for path in paths:
        command = read_command(path)
        if len(given_jobs) not in (1, len(command.jobs)):
            raise InputError(f"{path} is of another sweep; give resume= without one")
        jobs, folders = [], command.folders
        for number, stored in enumerate(command.jobs):
            labels = stored["swept"], stored["combination"]
            job = Job(stored["values"], *labels, folder, folders[number], stored.get("fault"))
            now = given_jobs[number % len(given_jobs)].values
            values = job.values | now | {"output_dir": given["resume"], "resume": None}
            jobs.append(job._replace(values=values))
        yield jobs, path


def require_same_instances(path: Path, command: Command) -> None:
    """A job that could not be read, then or now, has none."""
    for then, now in zip(read_command(path).instances, command.instances, strict=True):
        if then and now and set(then).isdisjoint(now):
            raise InputError(f"{path} is of a run on {then[0]}, not on {now[0]}")
