"""The kernels come in two variants, so that the plain problem pays nothing for the other rules.

The first argument of each function here is the problem data, whose `fleet` decides.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from numba import types
from numba.extending import overload

from phga_ray.kernels.jit import INLINE, OPTIONS, Function, cached_in
from phga_ray.kernels.modern.fleet import Rules

NO_RULES = Rules()


def _has_fleet(problem: Any) -> bool:
    return not isinstance(problem[problem.fields.index("fleet")], types.NoneType)


def specialised(plain: Callable[..., Any], fleet: Function, is_large: bool = False) -> Function:
    """One function for compiled code. A large one for a fleet is called rather than inlined."""

    @wraps(fleet)
    def either(*_: Any) -> Any:
        raise NotImplementedError("for compiled code only")

    def register(function: Callable[..., Any], for_fleet: bool, options: dict[str, Any]) -> None:
        @wraps(function)
        def choose(problem: Any, *_: Any) -> Any:
            return function if _has_fleet(problem) == for_fleet else None

        overload(either, jit_options=options, strict=False, prefer_literal=False)(choose)

    register(plain, False, INLINE)
    register(fleet, True, OPTIONS if is_large else INLINE)
    return cast(Function, either)


def fleet_only(otherwise: object = None, is_large: bool = False) -> Callable[[Function], Function]:
    """For the plain problem the function is not even compiled, and gives `otherwise`."""
    return lambda function: specialised(lambda problem, *_: otherwise, function, is_large)


def variant_kernel(function: Function) -> Function:
    """A kernel whose variants have a cache folder each, so that each has one signature."""
    plain, fleet = cached_in("", function), cached_in("fleet", function)

    @wraps(function)
    def either(problem: Any, *arguments: Any) -> Any:
        return (plain if problem.fleet is None else fleet)(problem, *arguments)

    return cast(Function, either)


has_fleet: Callable[[Any], bool] = specialised(lambda problem: False, lambda problem: True)
rules_of: Callable[[Any], Rules] = specialised(
    lambda problem: NO_RULES, lambda problem: problem.fleet.rules
)
