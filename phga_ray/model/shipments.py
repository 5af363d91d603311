"""Goods that one vehicle picks up at one stop, and delivers at another."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from phga_ray.errors import InputError
from phga_ray.model.arrays import frozen
from phga_ray.model.statement import Statement
from phga_ray.model.validation import NodeError

Shipments = tuple[tuple[int, int], ...]


def as_shipments(instance: Statement, given: Iterable[Any]) -> Shipments:
    """Each pickup with its delivery, from their numbers or ids."""
    try:
        pairs = [(pickup, delivery) for pickup, delivery in given]
    except (TypeError, ValueError):
        raise InputError("shipments must be pairs of a pickup and a delivery") from None
    ids = {instance.ids[node]: node for node in instance.stops} if pairs else {}
    nodes, seen = list[int](), set[int]()
    for stop in (stop for pair in pairs for stop in pair):
        node = int(stop) if isinstance(stop, Integral) else ids.get(str(stop), -1)
        if node not in instance.stops:
            raise InputError(f"a shipment has {stop!r}, which is no stop")
        if node in seen:
            raise NodeError(f"{instance.label(node)} is in shipments twice; add a stop", node)
        seen.add(node)
        nodes.append(node)
    return tuple(zip(nodes[::2], nodes[1::2], strict=True))


def share_within_shipments(instance: Statement) -> None:
    """Either stop may state the amount. They share any prize, and the later release."""
    loads, pickups, prize = instance.loads.copy(), instance.pickups.copy(), instance.prize.copy()
    release = instance.release.copy()
    for pickup, delivery in instance.shipments:
        first, second = instance.label(pickup), instance.label(delivery)
        for node in [pickup] * loads[pickup].any().item() + [delivery] * pickups[
            delivery
        ].any().item():
            raise NodeError(
                f"{instance.label(node)} has a load beside that of its shipment, from {first} to "
                f"{second}; give that load a stop of its own",
                node,
            )
        taken, given = pickups[pickup], loads[delivery]
        if taken.any() and given.any() and not np.array_equal(taken, given):
            amounts = (", ".join(f"{load:.10g}" for load in each) for each in (taken, given))
            raise NodeError(
                "{2} picks up {0}, but {3} gets {1}; a shipment has one amount".format(
                    *amounts, first, second
                ),
                delivery,
            )
        pickups[pickup] = loads[delivery] = np.maximum(taken, given)
        prize[[pickup, delivery]] = (prize[pickup] + prize[delivery]) / 2
        release[[pickup, delivery]] = max(release[pickup], release[delivery])
    instance.release = frozen("release", release, release.shape)
    instance.loads = frozen("demand", loads, loads.shape)
    instance.pickups = frozen("pickup", pickups, loads.shape)
    instance.prize = frozen("prize", prize, prize.shape)
