"""Vectors of 32 numbers for compiled code, which LLVM keeps in the widest registers that a processor has.

A loop that Numba vectorises by itself first checks its length and whether its arrays overlap, and keeps its
sums in memory. In short loops that costs more than the arithmetic.

Vectors take + − × ÷ with each other and with numbers. They exist only inside compiled functions, whose cache
does not notice a change to this file. Nothing checks bounds: a last axis must hold whole vectors.
"""

import operator
import platform
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import types
from numba.extending import lower_builtin, models, register_jitable, register_model, type_callable

cgutils = import_module("numba.core.cgutils")  # which has no types
# An intrinsic is called without its first parameter, which a type checker cannot know.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic

WIDTH = 32
Vector = Any
_HAS_MASKS = platform.machine().lower() in ("x86_64", "amd64")


@register_jitable
def aligned(count: int, dtype: Any) -> Any:
    """Zeros that begin on a cache line, since a load or a store across two lines costs double."""
    spare = np.zeros(count + 64, dtype)
    first = (64 - np.intp(spare.ctypes.data) % 64) // spare.itemsize
    return spare[first : first + count]


def aligned_copy(array: Any, dtype: Any = np.float64) -> Any:
    copy = aligned(array.size, dtype).reshape(array.shape)
    copy[...] = array
    return copy


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        in_llvm = ir.VectorType(manager.lookup(kind.dtype).get_value_type(), WIDTH)
        super().__init__(manager, kind, in_llvm)  # type: ignore[no-untyped-call]


def _joined(builder: Any, numbers: list[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(numbers[0].type, WIDTH), None)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, cgutils.int32_t(lane))
    return vector


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """A number is repeated in every lane, in the precision of the result."""

    def repeated(number: Any, kind: Any) -> Any:
        first = _joined(builder, [context.cast(builder, number, kind, signature.return_type.dtype)])
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(cgutils.int32_t, WIDTH), None))

    pairs = zip(values, signature.args, strict=True)
    return [value if isinstance(kind, _Vector) else repeated(value, kind) for value, kind in pairs]


def _arithmetic(operation: Callable[..., Any], instruction: str) -> None:
    def result(left: Any, right: Any) -> Any:
        kinds = {kind for kind in (left, right) if isinstance(kind, _Vector)}
        return kinds.pop() if len(kinds) == 1 else None

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_operands(context, builder, signature, values))

    type_callable(operation)(lambda context: result)
    for kinds in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(operation, *kinds)(build)  # type: ignore[no-untyped-call]


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _arithmetic(getattr(operator, _name), _instruction)
    _arithmetic(getattr(operator, f"i{_name}"), _instruction)


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """Of the vector that starts at a tuple of indices in a C-ordered array."""
    array, indices = context.make_array(kinds[0])(context, builder, values[0]), []
    for index, kind in zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True):
        indices.append(context.cast(builder, index, kind, types.intp))
    first = cgutils.get_item_pointer(context, builder, kinds[0], array, indices)
    return builder.bitcast(first, ir.VectorType(context.get_data_type(kinds[0].dtype), WIDTH).as_pointer())


def _fits(array: Any, index: Any) -> bool:
    return bool(array.layout == "C" and array.ndim == len(index))


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """From `index` along the last axis."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args, values), align=1)

    return (_Vector(array.dtype)(array, index), build) if _fits(array, index) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature.args, values), align=1)
        return context.get_dummy_value()

    fits = _fits(array, index) and vector.dtype == array.dtype
    return (types.none(array, index, vector), build) if fits else None


@intrinsic
def look_up(typing: Any, places: Any, index: Any, table: Any) -> Any:
    """table[place], for the vector of places that starts at `index`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        entries = context.make_array(table)(context, builder, values[2]).data
        address = _address(context, builder, signature.args, values)
        first = builder.bitcast(address, context.get_data_type(places.dtype).as_pointer())
        found = [builder.load(builder.gep(first, [cgutils.int32_t(lane)])) for lane in range(WIDTH)]
        return _joined(builder, [builder.load(builder.gep(entries, [place])) for place in found])

    fits = _fits(places, index) and _fits(table, (0,))
    return (_Vector(table.dtype)(places, index, table), build) if fits else None


@intrinsic
def zeros(typing: Any, array: Any) -> Any:
    """In the precision of the array."""
    kind = _Vector(array.dtype)
    return kind(array), lambda context, *_: ir.Constant(context.get_value_type(kind), None)


@intrinsic
def if_above(typing: Any, vector: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """As np.where(vector > limit, then, otherwise)."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right, *choices = _operands(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered(">", left, right), *choices)

    return vector(vector, limit, then, otherwise), build


@intrinsic
def add_where(typing: Any, bits: Any, total: Any, vector: Any) -> Any:
    """total + vector in each lane whose bit is set, the lowest bit first; and total in the others."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if _HAS_MASKS:
            mask = builder.bitcast(values[0], ir.VectorType(ir.IntType(1), WIDTH))
        else:  # other processors might take that cast apart bit by bit
            spread = _joined(builder, [values[0]] * WIDTH)
            own = builder.and_(spread, ir.Constant(spread.type, [1 << lane for lane in range(WIDTH)]))
            mask = builder.icmp_unsigned("!=", own, ir.Constant(spread.type, None))
        return builder.select(mask, builder.fadd(values[1], values[2]), values[1])

    return (total(bits, total, vector), build) if bits == types.uint32 else None


def _unary(name: str) -> Any:
    def function(typing: Any, vector: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            kind, full_name = values[0].type, f"llvm.{name}.v{WIDTH}f{vector.dtype.bitwidth}"
            declared = cgutils.get_or_insert_function(
                builder.module, ir.FunctionType(kind, [kind]), full_name
            )
            return builder.call(declared, values)

        return vector(vector), build

    return intrinsic(function)


root, magnitude, floor = _unary("sqrt"), _unary("fabs"), _unary("floor")


@intrinsic
def power_of_two(typing: Any, exponents: Any) -> Any:
    """For whole exponents from −126 to 127 in single precision, which are written straight into the bits."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        integers = ir.VectorType(cgutils.int32_t, WIDTH)
        biased = builder.add(builder.fptosi(values[0], integers), ir.Constant(integers, [127] * WIDTH))
        return builder.bitcast(builder.shl(biased, ir.Constant(integers, [23] * WIDTH)), values[0].type)

    return (exponents(exponents), build) if exponents.dtype == types.float32 else None


@intrinsic
def summed(typing: Any, vector: Any) -> Any:
    """Of the lanes, by adding halves."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total, half = values[0], WIDTH // 2
        while half:
            halves = ir.VectorType(cgutils.int32_t, half)
            places = (ir.Constant(halves, list(range(first, first + half))) for first in (0, half))
            total = builder.fadd(*(builder.shuffle_vector(total, total, lanes) for lanes in places))
            half //= 2
        return builder.extract_element(total, cgutils.int32_t(0))

    return vector.dtype(vector), build
