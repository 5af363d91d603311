"""Sixteen single-precision numbers as one value in compiled code.

The compiler vectorises only long loops well, and ours have three or four rounds. LLVM maps these
values onto whatever registers the processor has. Arithmetic and comparisons work lane by lane, and
a number stands for itself in every lane. No function here can be called from Python.
"""

import operator
from collections.abc import Callable
from inspect import signature
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 16

# Python's types cannot describe what exists in compiled code only.
Vector = Any
Mask = Any

FLOAT, INDEX = ir.FloatType(), ir.IntType(32)
FLOATS, BITS = ir.VectorType(FLOAT, WIDTH), ir.IntType(WIDTH)


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, is_mask: bool) -> None:
        self.is_mask = is_mask
        super().__init__("Mask" if is_mask else "Vector")


class LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        lanes = ir.VectorType(ir.IntType(1), WIDTH) if kind.is_mask else FLOATS
        super().__init__(manager, kind, lanes)


register_model(LanesType)(LanesModel)
VECTOR, MASK = LanesType(is_mask=False), LanesType(is_mask=True)


def _everywhere(code: Any, number: Any) -> Any:
    alone = code.insert_element(FLOATS(ir.Undefined), number, INDEX(0))
    return code.shuffle_vector(alone, alone, ir.VectorType(INDEX, WIDTH)([0] * WIDTH))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """`emit` gets a float as a vector, an integer as an index, and an array as its address."""

    def operand(context: Any, code: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Float):
            return _everywhere(code, context.cast(code, value, kind, types.float32))
        if isinstance(kind, types.Integer):
            return context.cast(code, value, kind, types.intp)
        if isinstance(kind, types.Array):
            return context.make_array(kind)(context, code, value).data
        return value

    def lower(context: Any, code: Any, call: Any, values: list[Any]) -> Any:
        pairs = zip(call.args, values, strict=True)
        return emit(code, *(operand(context, code, *pair) for pair in pairs))

    return lower


def _instruction(result: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Turns a function that writes LLVM code into one that kernels call, without `code`."""

    def define(emit: Callable[..., Any]) -> Callable[..., Any]:
        def typer(*_: Any) -> Any:
            return result

        _, *parameters = signature(emit).parameters.values()
        typer.__signature__ = signature(emit).replace(parameters=parameters)  # type: ignore[attr-defined]
        type_callable(emit)(lambda _: typer)
        lower_builtin(emit, types.VarArg(types.Any))(_lowering(emit))
        return emit

    return define


def _operator(function: Any, operands: LanesType, result: Any, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: lambda a, b: result if operands in (a, b) else None)
    for pair in ((operands, operands), (operands, types.Float), (types.Float, operands)):
        lower_builtin(function, *pair)(_lowering(emit))


_operator(operator.add, VECTOR, VECTOR, lambda code, a, b: code.fadd(a, b, flags=["contract"]))
_operator(operator.sub, VECTOR, VECTOR, lambda code, a, b: code.fsub(a, b, flags=["contract"]))
_operator(operator.mul, VECTOR, VECTOR, lambda code, a, b: code.fmul(a, b, flags=["contract"]))
_operator(operator.truediv, VECTOR, VECTOR, lambda code, a, b: code.fdiv(a, b))
_operator(operator.lt, VECTOR, MASK, lambda code, a, b: code.fcmp_ordered("<", a, b))
_operator(operator.gt, VECTOR, MASK, lambda code, a, b: code.fcmp_ordered(">", a, b))
_operator(operator.and_, MASK, MASK, lambda code, a, b: code.and_(a, b))


def _call(code: Any, name: str, result: Any, *values: Any, **options: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return code.call(get_or_insert_function(code.module, kind, f"llvm.{name}"), values, **options)


def _address(code: Any, array: Any, start: Any) -> Any:
    return code.bitcast(code.gep(array, [start]), FLOATS.as_pointer())


@_instruction(VECTOR)
def load(code: Any, array: Any, start: Any) -> Vector:
    return code.load(_address(code, array, start), align=4)


@_instruction(types.none)
def store(code: Any, array: Any, start: Any, vector: Vector) -> Any:
    code.store(vector, _address(code, array, start), align=4)
    return ir.IntType(8).as_pointer()(None)


@_instruction(VECTOR)
def broadcast(_code: Any, number: Vector) -> Vector:
    return number


@_instruction(VECTOR)
def where(code: Any, mask: Mask, chosen: Vector, otherwise: Vector) -> Vector:
    return code.select(mask, chosen, otherwise)


def _extreme(comparison: str) -> Callable[[Vector, Vector], Vector]:
    """Of two numbers it is a number in double precision, so that one formula serves both."""

    def extreme(a: Vector, b: Vector) -> Vector:
        raise NotImplementedError("for compiled code only")

    def lower(context: Any, code: Any, call: Any, values: list[Any]) -> Any:
        if call.return_type == VECTOR:
            return _lowering(emit)(context, code, call, values)
        pairs = zip(values, call.args, strict=True)
        return emit(code, *(context.cast(code, *pair, types.float64) for pair in pairs))

    def emit(code: Any, a: Vector, b: Vector) -> Vector:
        return code.select(code.fcmp_ordered(comparison, a, b), a, b)

    type_callable(extreme)(lambda _: lambda a, b: VECTOR if VECTOR in (a, b) else types.float64)
    lower_builtin(extreme, types.Any, types.Any)(lower)
    return extreme


minimum, maximum = _extreme("<"), _extreme(">")


@_instruction(VECTOR)
def sqrt(code: Any, vector: Vector) -> Vector:
    return _call(code, f"sqrt.v{WIDTH}f32", FLOATS, vector)


@_instruction(VECTOR)
def floor(code: Any, vector: Vector) -> Vector:
    return _call(code, f"floor.v{WIDTH}f32", FLOATS, vector)


@_instruction(types.float32)
def pick(code: Any, vector: Vector, lane: Any) -> Any:
    return code.extract_element(vector, lane)


@_instruction(types.intp)
def count_true(code: Any, mask: Mask) -> Any:
    return code.zext(_call(code, f"ctpop.i{WIDTH}", BITS, code.bitcast(mask, BITS)), ir.IntType(64))


@_instruction(types.intp)
def argmin(code: Any, vector: Vector) -> Any:
    """The first lane with the least number. No lane may be NaN."""
    least = _call(code, f"vector.reduce.fmin.v{WIDTH}f32", FLOAT, vector, fastmath=["nnan"])
    lanes = code.bitcast(code.fcmp_ordered("==", vector, _everywhere(code, least)), BITS)
    return code.zext(code.cttz(lanes, ir.IntType(1)(1)), ir.IntType(64))
