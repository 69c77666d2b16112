"""The vector operations under the decoders. They use LLVM's generic vectors, which suit any CPU.

A word holds the use of several resources, a bit field each. A field counts up to all ones, which means
full, and has a guard bit above it. So adding a demand sets a guard bit exactly if it does not fit.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WINDOW = 64  # words that one test looks at
STRIDE = 16  # words that one addition covers
BLOCK = 32  # times that are compared at once
SKETCH = 64  # bytes

INT32, INT64 = ir.IntType(32), ir.IntType(64)


@intrinsic  # type: ignore[untyped-decorator]
def fit_bits(_: Any, words: Any, offset: Any, demand: Any, guards: Any) -> Any:
    """Bit i of the result says whether the demand fits into `words[offset + i]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        used = _load(builder, *_address(context, builder, signature, arguments, WINDOW))
        demand, guards = (_spread(builder, word, WINDOW) for word in arguments[2:])
        overflow = builder.and_(builder.add(used, demand), guards)
        return builder.bitcast(builder.icmp_unsigned("==", overflow, ir.Constant(used.type, None)), INT64)

    return types.uint64(words, types.int64, words.dtype, words.dtype), generate


@intrinsic  # type: ignore[untyped-decorator]
def add_to_first(_: Any, words: Any, offset: Any, demand: Any, count: Any) -> Any:
    """Adds the demand to `count` words from `offset` on, but to no more than STRIDE."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, vector = _address(context, builder, signature, arguments, STRIDE)
        positions = ir.Constant(ir.VectorType(INT32, STRIDE), list(range(STRIDE)))
        wanted = builder.icmp_signed("<", positions, _spread(builder, arguments[3], STRIDE))
        demand = builder.select(wanted, _spread(builder, arguments[2], STRIDE), ir.Constant(vector, None))
        builder.store(builder.add(_load(builder, address, vector), demand), address, align=4)
        return context.get_dummy_value()

    return types.none(words, types.int64, words.dtype, types.int32), generate


@intrinsic  # type: ignore[untyped-decorator]
def move_up(_: Any, values: Any, offset: Any) -> Any:
    """Copies STRIDE values from `offset` on to the places one higher."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        moved = _load(builder, *_address(context, builder, signature, arguments, STRIDE))
        higher = arguments[0], builder.add(arguments[1], INT64(1))
        builder.store(moved, _address(context, builder, signature, higher, STRIDE)[0], align=4)
        return context.get_dummy_value()

    return types.none(values, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def count_up_to(_: Any, times: Any, offset: Any, time: Any) -> Any:
    """How many of BLOCK times from `offset` on come before the first that is later."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = _load(builder, *_address(context, builder, signature, arguments, BLOCK))
        later = builder.icmp_signed(">", block, _spread(builder, arguments[2], BLOCK))
        return builder.zext(builder.cttz(builder.bitcast(later, ir.IntType(BLOCK)), cgutils.false_bit), INT64)

    return types.int64(times, types.int64, types.int32), generate


@intrinsic  # type: ignore[untyped-decorator]
def trailing_zeros(_: Any, bits: Any) -> Any:
    """64 if no bit is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.uint64), generate


@intrinsic  # type: ignore[untyped-decorator]
def sketch_distance(_: Any, one: Any, other: Any) -> Any:
    """The sum of the differences between SKETCH bytes each, the shorter way round from 255 to 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, second = (
            _load(builder, *_address(context, builder, signature, (array, INT64(0)), SKETCH), align=1)
            for array in arguments
        )
        forth, back = builder.sub(first, second), builder.sub(second, first)
        shorter = builder.select(builder.icmp_unsigned("<", forth, back), forth, back)
        return _reduce(builder, "add", builder.zext(shorter, ir.VectorType(INT32, SKETCH)))

    return types.int32(one, other), generate


@intrinsic  # type: ignore[untyped-decorator]
def latest_sum(_: Any, starts: Any, offsets: Any, distances: Any, first: Any, end: Any) -> Any:
    """The most of `starts[offsets[block] + i] + distances[block, i]` in blocks `first` to `end`, or 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        starts, offsets, distances = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[:3], arguments, strict=False)
        )
        vector = ir.VectorType(INT32, BLOCK)
        most = cgutils.alloca_once_value(builder, ir.Constant(vector, None))
        with cgutils.for_range(builder, arguments[4], start=arguments[3]) as loop:
            offset = builder.zext(builder.load(builder.gep(offsets.data, [loop.index])), INT64)
            row = builder.gep(distances.data, [builder.mul(loop.index, INT64(BLOCK))])
            sums = builder.add(
                _load(builder, builder.gep(starts.data, [offset]), vector), _load(builder, row, vector)
            )
            before = builder.load(most)
            builder.store(builder.select(builder.icmp_signed(">", sums, before), sums, before), most)
        return _reduce(builder, "smax", builder.load(most))

    return types.int32(starts, offsets, distances, types.int64, types.int64), generate


def _reduce(builder: Any, operation: str, vector: Any) -> Any:
    name = f"llvm.vector.reduce.{operation}.v{vector.type.count}i32"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(INT32, [vector.type]), name)
    return builder.call(function, [vector])


def _address(context: Any, builder: Any, signature: Any, arguments: Any, length: int) -> tuple[Any, Any]:
    """A pointer to a vector within the first argument at the second, and the vector's type."""
    array, offset = context.make_array(signature.args[0])(context, builder, arguments[0]), arguments[1]
    if context.enable_boundscheck:
        for index in (offset, builder.add(offset, INT64(length - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    vector = ir.VectorType(context.get_data_type(signature.args[0].dtype), length)
    return builder.bitcast(builder.gep(array.data, [offset]), vector.as_pointer()), vector


def _load(builder: Any, address: Any, vector: Any, align: int = 4) -> Any:
    return builder.load(builder.bitcast(address, vector.as_pointer()), align=align, typ=vector)


def _spread(builder: Any, value: Any, length: int) -> Any:
    undefined = ir.Constant(ir.VectorType(value.type, length), ir.Undefined)
    first = builder.insert_element(undefined, value, INT32(0))
    return builder.shuffle_vector(first, undefined, ir.Constant(ir.VectorType(INT32, length), None))
