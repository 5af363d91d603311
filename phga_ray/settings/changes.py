"""What a user has changed in the configuration that Hydra composed.

The rest is left to `compose`, which gives each of Solomon's sets its own constants. The changes
are also all that a command has to store for `resume=`.
"""

from collections.abc import Collection, Mapping
from typing import Any

from phga_ray.settings.defaults import dataset_file, defaults, flatten, sole_algorithm
from phga_ray.settings.run import ALGORITHMS


def changes(
    tree: Mapping[str, Any], choices: Mapping[str, Any], typed: Collection[str]
) -> dict[str, Any]:
    """`choices` has the file chosen from each group, and `typed` the keys on the command line."""
    dataset, algorithm = dataset_file(choices.get("dataset")), choices.get("algorithm")
    usual = dict(flatten(defaults(algorithm if algorithm in ALGORITHMS else "modern", dataset)))
    # None, if the user's primary configuration leaves ours out.
    usual["algorithm"] = algorithm and ("paper" if dataset else "modern")
    values: dict[str, Any] = {}
    for key, value in flatten(tree):
        if key.endswith(".mix") and isinstance(value, dict) and key in usual and key not in typed:
            values |= _changed_shares(key, value, usual[key], typed)
        elif key in typed or key not in usual or value != usual[key]:
            values[key] = value
    if chosen := values.get("algorithm"):  # A file may hold constants for both algorithms.
        return {
            k: v for k, v in values.items() if k in typed or sole_algorithm(k) in (None, chosen)
        }
    return values


def _changed_shares(
    key: str, mix: dict[str, Any], usual: dict[str, Any], typed: Collection[str]
) -> dict[str, Any]:
    """A chain that was deleted has a share of 0."""
    return {
        f"{key}.{chain}": share
        for chain, share in (dict.fromkeys(usual, 0) | mix).items()
        if share != usual.get(chain) or f"{key}.{chain}" in typed
    }
