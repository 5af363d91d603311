"""All that uses a private part of Ray, for want of a public way.

tests/runtime/test_ray_internals.py has a test for each function, to run after any upgrade of Ray.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple

from ray._common.usage.usage_lib import get_cluster_metadata
from ray._private import node, ray_constants, services, utils
from ray._raylet import AuthenticationTokenLoader, GcsClient  # type: ignore[attr-defined]

from phga_ray.runtime.restoring import changed


def on_loopback_only() -> AbstractContextManager[None]:
    """Ray reads the variable for this once, on import, but one program may also join a cluster."""
    return changed(vars(ray_constants), ENABLE_RAY_CLUSTER=False)


def on_the_network() -> AbstractContextManager[None]:
    """On Windows and macOS, Ray would tell a cluster's nodes to reach this one at 127.0.0.1."""
    return changed(vars(ray_constants), ENABLE_RAY_CLUSTER=True)


def without_uv_environment() -> AbstractContextManager[None]:
    """Under `uv run`, Ray would upload the working folder. This too is read only on import."""
    return changed(vars(ray_constants), RAY_ENABLE_UV_RUN_RUNTIME_ENV=False)


def without_services() -> AbstractContextManager[None]:
    """The autoscaler, the dashboard's server and the log monitor each take a second, and 60 MB."""

    class BareNode(node.Node):
        def start_monitor(self, *_: object, **__: object) -> None:
            pass

        start_api_server = start_log_monitor = start_monitor

    return changed(vars(node), Node=BareNode)


@contextmanager
def token_read_anew() -> Iterator[None]:
    """Ray remembers one token per process, and that of a private runtime must not outlive it."""
    tokens = AuthenticationTokenLoader.instance()
    tokens.reset_cache()
    try:
        yield
    finally:
        tokens.reset_cache()


class ClusterFacts(NamedTuple):
    address: str  # As host:port.
    is_node: bool  # Whether this machine is one of its nodes.
    mismatch: tuple[str, ...]  # If Ray would refuse: its Ray and Python versions, then ours.


def cluster_facts(address: str) -> ClusterFacts:
    """`ray.init` tells these only by failing, and off a node only after a minute."""
    address = services.canonicalize_bootstrap_address_or_die(address)
    client = GcsClient(address=address)
    metadata, mismatch = get_cluster_metadata(client) or {}, tuple[str, ...]()
    try:
        utils.check_version_info(metadata, address)
    except RuntimeError:
        theirs = metadata["ray_version"], metadata["python_version"]
        mismatch = *theirs, *utils.compute_version_info()
    nodes = client.get_all_node_info().values()
    alive = {node.node_id.hex() for node in nodes if node.state == node.ALIVE}
    return ClusterFacts(address, not alive.isdisjoint(services.find_node_ids()), mismatch)
