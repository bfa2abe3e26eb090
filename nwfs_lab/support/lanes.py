"""Vector instructions for kernels: one operation on LANES numbers at once.

numba vectorises only long loops, and widens every narrow number to 64 bits. With these functions a kernel says itself
what runs side by side. LLVM turns them into the widest instructions that the machine has, so they work on any machine.

They take plain numbers too, so one kernel can serve both for one case and for many. Both operands must be of one type.
Whole numbers wrap round, and no index is checked unless NUMBA_BOUNDSCHECK is set.

Each `@intrinsic` is called in a kernel without its first parameter. Its body sees only the arguments' types, and
returns a signature with a function that generates the code, or None if the types do not fit.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

LANES = 16
_INDEX = ir.IntType(32)


def aligned_table(rows: int, batches: int) -> NDArray[np.int32]:
    """Return a table of zeros with `batches` × LANES columns, in which no batch straddles two cache lines."""
    size = rows * batches * LANES
    memory = np.zeros(size + LANES, np.int32)
    skipped = -memory.ctypes.data // memory.itemsize % LANES
    return memory[skipped : skipped + size].reshape(rows, -1)


class _Lanes(types.Type):
    """numba's type for LANES numbers of one kind."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    """The way that numba holds lanes in machine code: as an LLVM vector."""

    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


def _is_float(kind: Any) -> bool:
    """Return whether a numba type is a float, or lanes of floats."""
    return isinstance(getattr(kind, "dtype", kind), types.Float)


def _pointer(context: Any, builder: Any, table_type: Any, table: Any, place: Any, kind: Any) -> Any:
    """Return the address of the value of that kind which begins at a row and a column of a table."""
    array = context.make_array(table_type)(context, builder, table)
    if context.enable_boundscheck:
        last = builder.add(place[1], place[1].type(LANES - 1 if isinstance(kind, _Lanes) else 0))
        for checked in (place, [place[0], last]):
            cgutils.get_item_pointer(context, builder, table_type, array, checked, boundscheck=True)
    first = cgutils.get_item_pointer(context, builder, table_type, array, place)
    return builder.bitcast(first, context.get_value_type(kind).as_pointer())


@intrinsic
def spread(typing_context: Any, number: Any) -> Any:
    """Return lanes that all hold this number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        empty = ir.Constant(context.get_value_type(signature.return_type), None)
        first = builder.insert_element(empty, arguments[0], _INDEX(0))
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, LANES), None))

    return _Lanes(number)(number), generate


@intrinsic
def read(typing_context: Any, table: Any, row: Any, column: Any, like: Any) -> Any:
    """Return an entry of a C-ordered table. If `like` is lanes, return the lanes that begin at that entry."""
    kind = _Lanes(table.dtype) if isinstance(like, _Lanes) else table.dtype

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, table, arguments[0], arguments[1:3], kind), align=1)

    return (kind(table, types.intp, types.intp, like), generate) if table.layout == "C" else None


@intrinsic
def write(typing_context: Any, table: Any, row: Any, column: Any, value: Any) -> Any:
    """Store a number in a C-ordered table, or lanes from that entry on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[3], _pointer(context, builder, table, arguments[0], arguments[1:3], value), align=1)

    fits = table.layout == "C" and getattr(value, "dtype", value) == table.dtype
    return (types.void(table, types.intp, types.intp, value), generate) if fits else None


def _arithmetic(first: Any, second: Any, instruction: str) -> Any:
    """Return the signature and the code of an LLVM instruction, whose version for floats begins with an f."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name = f"f{instruction}" if _is_float(first) else instruction
        return getattr(builder, name)(*arguments)

    return (first(first, second), generate) if first == second else None


def _comparison(builder: Any, kind: Any) -> Callable[..., Any]:
    """Return the builder's method that compares values of this type: as floats, or as signed whole numbers."""
    return builder.fcmp_ordered if _is_float(kind) else builder.icmp_signed


def _choice(first: Any, second: Any, relation: str) -> Any:
    """Return the signature and the code that take the first operand where it has that relation to the second."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(_comparison(builder, first)(relation, *arguments), *arguments)

    return (first(first, second), generate) if first == second else None


@intrinsic
def plus(typing_context: Any, first: Any, second: Any) -> Any:
    """Return the sum of two numbers, or of two lanes, lane by lane."""
    return _arithmetic(first, second, "add")


@intrinsic
def minus(typing_context: Any, first: Any, second: Any) -> Any:
    """Return the first less the second, lane by lane if they are lanes."""
    return _arithmetic(first, second, "sub")


@intrinsic
def product(typing_context: Any, first: Any, second: Any) -> Any:
    """Return the product of two numbers, or of two lanes, lane by lane."""
    return _arithmetic(first, second, "mul")


@intrinsic
def larger(typing_context: Any, first: Any, second: Any) -> Any:
    """Return the larger of two numbers, or of two lanes, lane by lane."""
    return _choice(first, second, ">")


@intrinsic
def smaller(typing_context: Any, first: Any, second: Any) -> Any:
    """Return the smaller of two numbers, or of two lanes, lane by lane."""
    return _choice(first, second, "<")


@intrinsic
def as_floats(typing_context: Any, whole: Any) -> Any:
    """Convert a whole number, or lanes of them, to float32."""
    kind = _Lanes(types.float32) if isinstance(whole, _Lanes) else types.float32

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sitofp(arguments[0], context.get_value_type(kind))

    return kind(whole), generate


@intrinsic
def at_most(typing_context: Any, lanes: Any, limits: Any) -> Any:
    """Return a whole number whose bit k says whether lane k is at most its limit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(_comparison(builder, lanes)("<=", *arguments), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return (types.int64(lanes, limits), generate) if lanes == limits else None


@intrinsic
def lowest_bit(typing_context: Any, bits: Any) -> Any:
    """Return the number of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), generate
