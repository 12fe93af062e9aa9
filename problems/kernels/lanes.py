"""Operations on many neighbouring array elements at once.

They are written in LLVM's generic vector types, which it lowers to whatever the processor has.
Arrays are flat, contiguous and of signed integers. `NUMBA_BOUNDSCHECK=1` checks every lane.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

COMPARED_LANES = 64
CHANGED_LANES = 16


@intrinsic
def lanes_at_least(typing: Any, array: Any, index: Any, amount: Any) -> Any:
    """A word whose bit `k` says whether `array[index + k] >= amount`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, array, arguments, COMPARED_LANES)
        amounts = _repeated(builder, arguments[2], COMPARED_LANES)
        enough = builder.icmp_signed(">=", builder.load(pointer, align=1), amounts)
        return builder.bitcast(enough, ir.IntType(COMPARED_LANES))

    return types.uint64(array, types.intp, array.dtype), generate


@intrinsic
def subtract_from_lanes(typing: Any, array: Any, index: Any, amount: Any, count: Any) -> Any:
    """`array[index : index + count] -= amount`, for a `count` of at most `CHANGED_LANES`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, array, arguments, CHANGED_LANES)
        amounts, counts = (_repeated(builder, value, CHANGED_LANES) for value in arguments[2:])
        inside = builder.icmp_signed("<", counts.type(list(range(CHANGED_LANES))), counts)
        taken = builder.select(inside, amounts, amounts.type(None))
        builder.store(builder.sub(builder.load(pointer, align=1), taken), pointer, align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, array.dtype, array.dtype), generate


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.int64(types.uint64), generate


@intrinsic
def highest_bit(typing: Any, word: Any) -> Any:
    """The position of the highest set bit of a word that is not 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(arguments[0].type(63), builder.ctlz(arguments[0], cgutils.true_bit))

    return types.int64(types.uint64), generate


def _pointer(context: Any, builder: Any, kind: Any, arguments: Any, lanes: int) -> Any:
    array, index = context.make_array(kind)(context, builder, arguments[0]), arguments[1]
    if context.enable_boundscheck:
        for lane in (index, builder.add(index, index.type(lanes - 1))):
            cgutils.do_boundscheck(context, builder, lane, array.nitems)
    vector = ir.VectorType(context.get_data_type(kind.dtype), lanes)
    return builder.bitcast(builder.gep(array.data, [index]), vector.as_pointer())


def _repeated(builder: Any, value: Any, lanes: int) -> Any:
    blank = ir.VectorType(value.type, lanes)(ir.Undefined)
    first = builder.insert_element(blank, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(ir.IntType(32), lanes)(None))
