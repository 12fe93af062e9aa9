"""Vector operations on the rows of contiguous float64 tables that are `LANES` wide."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 4

_ROW = ir.VectorType(ir.DoubleType(), LANES)
_ZEROS = ir.Constant(_ROW, [0.0] * LANES)
_ALIGNMENT = 8


@intrinsic
def add_row(
    _: Any, levels: Any, row: Any, amounts: Any, entry: Any, weights: Any, group: Any
) -> Any:
    """Add `amounts[entry]` to `levels[row]`, and give the weighted growth of what is above 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        level, amount, weight = _row_addresses(context, builder, signature, arguments)
        before, after = _before_and_after(builder, level, amount)
        builder.store(after, level, align=_ALIGNMENT)
        return _growth(builder, before, after, weight)

    return types.float64(levels, types.int64, amounts, types.int64, weights, types.int64), generate


@intrinsic
def try_row(
    _: Any, levels: Any, row: Any, amounts: Any, entry: Any, weights: Any, group: Any
) -> Any:
    """What `add_row` would give. Nothing is changed."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        level, amount, weight = _row_addresses(context, builder, signature, arguments)
        return _growth(builder, *_before_and_after(builder, level, amount), weight)

    return types.float64(levels, types.int64, amounts, types.int64, weights, types.int64), generate


@intrinsic
def overflows(_: Any, levels: Any, row: Any, amounts: Any, entry: Any) -> Any:
    """Whether adding `amounts[entry]` would take a lane of `levels[row]` further above 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        level, amount = _row_addresses(context, builder, signature, arguments)
        before, after = _before_and_after(builder, level, amount)
        higher = builder.fcmp_ordered(">", after, _above_zero(builder, before))
        mask = ir.IntType(LANES)
        return builder.icmp_unsigned("!=", builder.bitcast(higher, mask), mask(0))

    return types.boolean(levels, types.int64, amounts, types.int64), generate


def _row_addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The address that each pair of arguments, a table and a row number, stands for."""
    addresses = []
    for kind, table, row in zip(signature.args[::2], arguments[::2], arguments[1::2], strict=True):
        data = context.make_array(kind)(context, builder, table).data
        first = builder.gep(data, [builder.mul(row, row.type(LANES))])
        addresses.append(builder.bitcast(first, _ROW.as_pointer()))
    return addresses


def _before_and_after(builder: Any, level: Any, amount: Any) -> tuple[Any, Any]:
    before = builder.load(level, align=_ALIGNMENT)
    return before, builder.fadd(before, builder.load(amount, align=_ALIGNMENT))


def _growth(builder: Any, before: Any, after: Any, weight: Any) -> Any:
    growth = builder.fsub(_above_zero(builder, after), _above_zero(builder, before))
    growth = builder.fmul(growth, builder.load(weight, align=_ALIGNMENT))
    a, b, c, d = (builder.extract_element(growth, ir.IntType(32)(n)) for n in range(LANES))
    return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))


def _above_zero(builder: Any, row: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", row, _ZEROS), row, _ZEROS)
