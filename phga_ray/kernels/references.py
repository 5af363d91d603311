"""A named tuple by its address, for compiled code.

Numba passes a tuple field by field, and an array in seven words. A call with the problem and the
plan then copies hundreds of words, which takes longer than judging a short route.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target, self.fields = target, target.fields
        super().__init__(f"Reference({target})")

    def __getitem__(self, index: int) -> Any:
        """The type of a field. A tuple that holds arrays is by reference too."""
        kind = self.target[index]
        is_tuple = isinstance(kind, types.BaseNamedTuple)
        is_large = is_tuple and any(isinstance(each, types.Array) for each in kind)
        return Reference(kind) if is_large else kind


class ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


register_model(Reference)(ReferenceModel)


@infer_getattr
class Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind[kind.fields.index(name)] if name in kind.fields else None


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, code: Any, kind: Reference, address: Any, name: str) -> Any:
    index = kind.fields.index(name)
    field = cgutils.gep_inbounds(code, address, 0, index)
    return field if isinstance(kind[index], Reference) else code.load(field)


@intrinsic  # type: ignore[untyped-decorator]
def by_reference(typing_context: Any, kind: Any) -> Any:
    """Valid until the calling function returns. It reads like the tuple, and cannot be changed."""

    def emit(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(code, arguments[0])

    return Reference(kind)(kind), emit
