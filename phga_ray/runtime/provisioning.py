"""How many workers a Master wants, and how actors are started."""

import itertools
import re
import secrets
from typing import Any, NamedTuple

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from phga_ray.errors import InputError
from phga_ray.version import code_version

# Ray makes handles and references at run time, so they have no useful static type.
Handle = Any
Reference = Any


class Allocation(NamedTuple):
    workers: int | None  # None for its share of the cluster's CPUs, however many they become.
    masters: int  # That share the cluster.
    reserves_cpus: bool  # If so, a worker waits for a free CPU, which makes a cloud add nodes.


class Provisioning:
    def __init__(self, kind: type, allocation: Allocation) -> None:
        self._kind: Any = ray.remote(kind)
        self._allocation = allocation
        self._turns = itertools.count(secrets.randbelow(2**16))  # Other Masters begin elsewhere.

    @property
    def wanted(self) -> int:
        return self._allocation.workers or self._share

    @property
    def expected(self) -> int:
        """Those for whom there is room already."""
        return min(self.wanted, self._share) if self._allocation.reserves_cpus else self.wanted

    @property
    def _share(self) -> int:
        return max(cluster_cpus() // self._allocation.masters, 1)

    def start_worker(self) -> Handle:
        cpus = int(self._allocation.reserves_cpus)
        place = "SPREAD" if cpus else self._next_node()
        return spawn(self._kind, num_cpus=cpus, scheduling_strategy=place, max_concurrency=2)

    def _next_node(self) -> Any:
        """Each CPU in turn. Ray would put one that reserves none even on a head without any."""
        nodes = (node for node in ray.nodes() if node["Alive"])
        cpus = [n["NodeID"] for n in nodes for _ in range(int(n["Resources"].get("CPU", 0)))]
        if not cpus:
            return "SPREAD"
        # For such an actor, Ray passes over an affinity that is soft.
        return NodeAffinitySchedulingStrategy(cpus[next(self._turns) % len(cpus)], soft=False)


def spawn(actor_class: Any, *arguments: Any, **options: Any) -> Handle:
    actor_class = actor_class.options(enable_task_events=False, **options)
    return actor_class.remote(code_version(), *arguments)


def cluster_cpus() -> int:
    return int(ray.cluster_resources().get("CPU", 0))


def free_cpus() -> int:
    return int(ray.available_resources().get("CPU", 0))


def require_start(error: BaseException) -> None:
    """An actor whose constructor has failed would only fail again."""
    if getattr(error, "actor_init_failed", False):
        node = re.search(r"ip=([^,)]+)", str(error))
        raise InputError(
            f"the node {node[1] if node else 'in question'} cannot take part: {cause_of(error)}; "
            "install the same version on every node, as `ray up` does"
        ) from None


def cause_of(error: BaseException) -> str:
    """Ray's messages hold a whole traceback."""
    return str(error).strip().splitlines()[-1].removeprefix("phga_ray.errors.InputError: ")
