"""One number for each of `LANES` crossings, held in vector registers.

The kernel does its arithmetic on this type, so that it runs at the processor's full width whatever the optimizer makes
of its loops. LLVM splits the vector over the registers that the machine has: AVX-512, AVX2 or NEON. Nothing is
reordered and lanes never mix, so a crossing's result does not depend on its neighbors.

A *row* is `LANES` successive numbers of a C-contiguous array. A *table* holds coefficients: it has one dimension when
all lanes share them, and the shape (entries, LANES) when each lane has its own. An entry of a shared table is a plain
number, and every operation here takes those too, so one source serves both kinds. No index is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import lower_builtin, models, register_model, type_callable

_ASKED_FEATURES = getattr(config, "CPU_FEATURES", None)
_FEATURES = get_host_cpu_features() if _ASKED_FEATURES is None else _ASKED_FEATURES
LANES = 32 if "+avx512f" in _FEATURES else 16
"""Four registers' worth on AVX-512 and on AVX2: enough to hide an operation's latency, and few enough not to spill."""
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)

# Untyped, since a type checker would take the typing context for an argument that callers pass.
intrinsic: Any = extending.intrinsic


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def _kind(*operands: Any) -> Any:
    return _lanes if _lanes in operands else types.float64


def _alike(builder: Any, values: Any) -> list[Any]:
    """All as vectors, if any is one."""
    return [_vector(builder, value) for value in values] if any(v.type == _VECTOR for v in values) else list(values)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, stride: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(data, [builder.mul(index, index.type(stride))], inbounds=True)


def _row(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    return builder.bitcast(_address(context, builder, kind, array, row, LANES), _VECTOR.as_pointer())


def _entry(context: Any, builder: Any, kind: Any, table: Any, entry: Any) -> Any:
    if kind.ndim == 1:
        return builder.load(_address(context, builder, kind, table, entry, 1))
    return builder.load(_row(context, builder, kind, table, entry), align=8)


def _cell(context: Any, builder: Any, kind: Any, table: Any, entry: Any, lane: Any) -> Any:
    return builder.gep(_address(context, builder, kind, table, entry, 1 if kind.ndim == 1 else LANES), [lane])


def _call(builder: Any, name: str, values: Any) -> Any:
    values = _alike(builder, values)
    kind = values[0].type
    prototype, suffix = ir.FunctionType(kind, [kind] * len(values)), f"v{LANES}f64" if kind == _VECTOR else "f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, f"llvm.{name}.{suffix}"), values)


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """One row of an array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, array, *values), align=8)

    return _lanes(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """Write one row of an array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(_vector(builder, values[2]), _row(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _kind(value)), emit


@intrinsic
def fetch(typing: Any, table: Any, entry: Any) -> Any:
    """One entry of a table."""
    signature = (types.float64 if table.ndim == 1 else _lanes)(table, types.intp)
    return signature, lambda context, builder, _, values: _entry(context, builder, table, *values)


@intrinsic
def pick(typing: Any, table: Any, entry: Any, lane: Any) -> Any:
    """One lane's entry of a table. A shared table has lane 0 alone."""
    signature = types.float64(table, types.intp, types.intp)
    return signature, lambda context, builder, _, values: builder.load(_cell(context, builder, table, *values))


@intrinsic
def put(typing: Any, table: Any, entry: Any, lane: Any, value: Any) -> Any:
    """Write one lane's entry of a table."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[3], _cell(context, builder, table, *values[:3]))

    return types.void(table, types.intp, types.intp, types.float64), emit


@intrinsic
def gather(typing: Any, table: Any, place: Any, offset: Any) -> Any:
    """The entry `place + offset` of a table. Lanes with places of their own count through the flattened array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, at, step = values
        if place != _lanes:
            return _entry(context, builder, table, array, builder.add(builder.fptosi(at, step.type), step))
        first, found = _address(context, builder, table, array, step, 1), _VECTOR(ir.Undefined)
        places = builder.fptosi(at, ir.VectorType(step.type, LANES))
        for lane in map(_INDEX, range(LANES)):
            value = builder.load(builder.gep(first, [builder.extract_element(places, lane)]))
            found = builder.insert_element(found, value, lane)
        return found

    return (_lanes if table.ndim > 1 else _kind(place))(table, _kind(place), types.intp), emit


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """A plain number in every lane."""
    return _lanes(_kind(value)), lambda context, builder, _, values: _vector(builder, values[0])


@intrinsic
def fma(typing: Any, factor: Any, other: Any, term: Any) -> Any:
    """factor * other + term, fused where the processor can."""
    signature = _kind(factor, other, term)(_kind(factor), _kind(other), _kind(term))
    return signature, lambda context, builder, _, values: _call(builder, "fmuladd", values)


@intrinsic
def floor(typing: Any, value: Any) -> Any:
    return _kind(value)(_kind(value)), lambda context, builder, _, values: _call(builder, "floor", values)


def _define(operation: Callable[..., Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    pairs = (_lanes, _lanes), (_lanes, types.float64), (types.float64, _lanes)
    type_callable(operation)(lambda context: lambda a, b: _lanes if (a, b) in pairs else None)
    for pair in pairs:
        lower_builtin(operation, *pair)(lambda context, builder, _, values: emit(builder, *_alike(builder, values)))


_define(operator.add, lambda builder, a, b: builder.fadd(a, b))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))


@intrinsic
def above(typing: Any, one: Any, other: Any) -> Any:
    """An integer with a bit set for each lane in which `one` is the larger. Two plain numbers give lane 0 alone."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        larger = builder.fcmp_ordered(">", *_alike(builder, values))
        bits = builder.bitcast(larger, ir.IntType(LANES)) if _lanes in signature.args else larger
        return builder.zext(bits, ir.IntType(64))

    return types.int64(_kind(one), _kind(other)), emit


@intrinsic
def lowest_lane(typing: Any, bits: Any) -> Any:
    """The first lane whose bit is set."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.cttz(values[0], cgutils.true_bit)


@intrinsic
def keep_rolled(typing: Any) -> Any:
    """Emits no code, but stops LLVM from unrolling the loop around it, which slows loops of a few turns."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        nothing = ir.InlineAsm(ir.FunctionType(ir.VoidType(), []), "", "", side_effect=True)
        builder.call(nothing, [], attrs=("convergent", "nounwind"))

    return types.void(), emit
