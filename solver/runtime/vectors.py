"""Sixteen single-precision numbers as one value of a kernel, so that each step on them is a SIMD instruction.

Numba does not vectorise loops this short. As plain Python, the same functions work on NumPy slices.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16
Vector = Any

_intrinsic: Callable[..., Any] = intrinsic  # it hides its first argument, which type checkers cannot know
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


def aligned_zeros(count: int) -> np.ndarray:
    """They begin on a cache line, so that no vector straddles two."""
    room = np.zeros(count + WIDTH, np.float32)
    skipped = -room.ctypes.data % (room.itemsize * WIDTH) // room.itemsize
    return room[skipped : skipped + count]


def load(array: np.ndarray, at: Any) -> Vector:
    return array[at : int(at) + WIDTH].copy()


def store(array: np.ndarray, at: Any, vector: Vector) -> None:
    array[at : int(at) + WIDTH] = vector


def filled(number: Any) -> Vector:
    return np.full(WIDTH, number, np.float32)


def lesser(one: Vector, other: Vector) -> Vector:
    return np.minimum(one, other)


def greater(one: Vector, other: Vector) -> Vector:
    return np.maximum(one, other)


def total(vector: Vector) -> np.float32:
    return vector.sum()


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("vector")


_TYPE = _VectorType()


@register_model(_VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _places(*places: int) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(places)), list(places))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    at = context.cast(builder, arguments[1], signature.args[1], types.uint64)
    return builder.bitcast(builder.gep(array.data, [at]), _VECTOR.as_pointer())


@_intrinsic
def _load(_: Any, array: Any, at: Any) -> Any:
    return _TYPE(array, at), lambda context, builder, *call: builder.load(_address(context, builder, *call), align=4)


@_intrinsic
def _store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, at, vector), code


@_intrinsic
def _filled(_: Any, number: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = context.cast(builder, arguments[0], number, types.float32)
        first = builder.insert_element(ir.Constant(_VECTOR, None), single, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _places(*[0] * WIDTH))

    return _TYPE(number), code


@_intrinsic
def _total(_: Any, vector: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (sums,), size = arguments, WIDTH
        while size := size // 2:
            halves = (builder.shuffle_vector(sums, sums, _places(*range(at, at + size))) for at in (0, size))
            sums = builder.fadd(*halves)
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float32(vector), code


def _on_two(function: Callable[..., Any], code: Callable[..., Any]) -> None:
    @_intrinsic
    def step(_: Any, one: Any, other: Any) -> Any:
        return _TYPE(one, other), lambda context, builder, signature, arguments: code(builder, *arguments)

    overload(function, strict=False)(lambda a, b: (lambda a, b: step(a, b)) if a == b == _TYPE else None)


overload(load, strict=False)(lambda array, at: lambda array, at: _load(array, at))
overload(store, strict=False)(lambda array, at, vector: lambda array, at, vector: _store(array, at, vector))
overload(filled, strict=False)(lambda number: lambda number: _filled(number))
overload(total, strict=False)(lambda vector: lambda vector: _total(vector))
_on_two(operator.add, lambda builder, a, b: builder.fadd(a, b))
_on_two(operator.sub, lambda builder, a, b: builder.fsub(a, b))
_on_two(operator.mul, lambda builder, a, b: builder.fmul(a, b))
_on_two(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_on_two(lesser, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_on_two(greater, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
