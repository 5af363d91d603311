"""A first look at a cluster, run as a process of its own: Ray retries a bad address for minutes.

Its last line of output is JSON.
"""

import json
import socket
import sys
from typing import Any

from ray.exceptions import AuthenticationError

from phga_ray.runtime.ray_internals import cluster_facts

SECONDS_TO_CONNECT = 5


def probe(address: str) -> dict[str, Any]:
    """The address in full and whether this machine is a node, or else the `fault`."""
    try:
        return _look(address)
    except AuthenticationError:
        return {
            "fault": "the cluster refuses this machine's token; copy the head's ~/.ray/auth_token "
            "here, or set RAY_AUTH_MODE=disabled if the cluster has none"
        }
    except OSError as error:
        if address == "auto":
            return {"fault": "no cluster runs on this machine; give its head's host:port"}
        return {"fault": f"it cannot be reached ({error.strerror or error}); is the cluster up?"}


def _look(address: str) -> dict[str, Any]:
    if address != "auto":
        host, _, port = address.rpartition(":")
        socket.create_connection((host.strip("[]"), int(port)), SECONDS_TO_CONNECT).close()
    facts = cluster_facts(address)
    if facts.mismatch:
        fault = "the cluster has Ray {} on Python {}, but this command has Ray {} on Python {}"
        return {"fault": fault.format(*facts.mismatch) + "; the versions must match"}
    return {"address": facts.address, "is_node": facts.is_node}


if __name__ == "__main__":
    print("\n" + json.dumps(probe(sys.argv[1])), flush=True)
