"""Short lists of items ordered by a key."""

import numpy as np

from phga_ray.kernels.jit import Array, helper, inline

RANKED = np.dtype([("key", "f8"), ("item", "i8")], align=True)


def new_ranking(length: int) -> Array:
    return np.empty(length, RANKED)


@inline
def put(ranking: Array, index: int, key: float, item: int) -> None:
    ranking[index].key = key
    ranking[index].item = item


@inline
def keep_lowest(ranking: Array, count: int, limit: int, key: float, item: int) -> int:
    """Offer an item to the sorted list of the `limit` lowest keys. Returns the new count."""
    if count == limit and key >= ranking[count - 1].key:
        return count
    count = min(count + 1, limit)
    index = count - 1
    while index > 0 and ranking[index - 1].key > key:
        ranking[index] = ranking[index - 1]
        index -= 1
    put(ranking, index, key, item)
    return count


@helper
def item_at_rank(ranking: Array, count: int, rank: int) -> int:
    """The item that sorting would put at `rank`, found by Hoare's selection."""
    low, high = 0, count - 1
    if rank == 0:  # The usual case under equation 9.
        for index in range(1, count):
            if ranking[index].key < ranking[low].key:
                low = index
        return ranking[low].item
    while low < high:
        pivot, left, right = ranking[rank].key, low, high
        while left <= right:
            while ranking[left].key < pivot:
                left += 1
            while ranking[right].key > pivot:
                right -= 1
            if left <= right:
                key, item = ranking[left].key, ranking[left].item
                ranking[left] = ranking[right]
                put(ranking, right, key, item)
                left, right = left + 1, right - 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    return ranking[rank].item
