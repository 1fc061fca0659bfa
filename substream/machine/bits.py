"""Bit and byte operations that Numba does not offer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic as untyped_intrinsic

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.jit import inlined, lean_kernel
from substream.machine.layout import ONE

SLACK = 32
_AHEAD = np.uint64(24)

intrinsic: Callable[[Callable[..., Any]], Any] = untyped_intrinsic
_WORD = ir.IntType(64)


def data_of(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    return context.make_array(array_type)(context, builder, array).data


def prefetch_address(builder: Any, pointer: Any) -> None:
    byte_pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [byte_pointer, number, number, number])
    function = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
    builder.call(function, [builder.bitcast(pointer, byte_pointer), number(0), number(3), number(1)])


def _lowest_bit(typing_context: Any, word: Any) -> Any:
    """64 if there is none."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.uint64(types.uint64), generate


def _count_bits(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


def _bit_length(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(_WORD(64), builder.ctlz(arguments[0], ir.IntType(1)(0)))

    return types.int64(types.uint64), generate


def _transpose(typing_context: Any, block: Any) -> Any:
    """Transpose 64 words of 64 bits in place, by swapping ever smaller off-diagonal squares."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        words, indices = ir.VectorType(_WORD, 64), ir.VectorType(ir.IntType(32), 64)
        pointer = builder.bitcast(data_of(context, builder, block, arguments[0]), words.as_pointer())
        value = builder.load(pointer, align=8)
        for width in (32, 16, 8, 4, 2, 1):
            low = sum(1 << bit for bit in range(64) if not bit & width)
            keep = words([low << width if row & width else low for row in range(64)])
            up, down = builder.shl(value, words([width] * 64)), builder.lshr(value, words([width] * 64))
            partners = indices([(row ^ width) + (64 if row & width else 0) for row in range(64)])
            swapped = builder.and_(builder.shuffle_vector(up, down, partners), builder.not_(keep))
            value = builder.or_(builder.and_(value, keep), swapped)
        builder.store(value, pointer, align=8)

    return types.void(block), generate


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start loading the cache line of an element, counted through the flattened array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = builder.gep(data_of(context, builder, array, arguments[0]), [arguments[1]])
        prefetch_address(builder, pointer)

    return types.void(array, types.int64), generate


def _chosen(typing_context: Any, condition: Any, this: Any, other: Any) -> Any:
    """`this if condition else other`, which the compiler may not turn into a branch."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return other(types.boolean, other, other), generate


def _marked_bits(typing_context: Any, marks: Any, first: Any) -> Any:
    """A bit for each of 32 bytes that is not zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = ir.VectorType(ir.IntType(8), 32)
        start = builder.gep(data_of(context, builder, marks, arguments[0]), [arguments[1]])
        some = builder.load(builder.bitcast(start, block.as_pointer()), align=1)
        marked = builder.icmp_unsigned("!=", some, block(None))
        return builder.zext(builder.bitcast(marked, ir.IntType(32)), _WORD)

    return types.uint64(marks, types.int64), generate


def _copy_block(typing_context: Any, into: Any, at: Any, source: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        block = ir.VectorType(ir.IntType(8), SLACK).as_pointer()
        to, origin = (
            builder.bitcast(builder.gep(data_of(context, builder, kind, array), [index]), block)
            for kind, array, index in ((into, *arguments[:2]), (source, *arguments[2:]))
        )
        builder.store(builder.load(origin, align=1), to, align=1)

    return types.void(into, types.int64, source, types.int64), generate


copy_block = intrinsic(_copy_block)
chosen = intrinsic(_chosen)
marked_bits = intrinsic(_marked_bits)
prefetch = intrinsic(_prefetch)
lowest_bit = intrinsic(_lowest_bit)
count_bits = intrinsic(_count_bits)
bit_length = intrinsic(_bit_length)
transpose = intrinsic(_transpose)


@inlined
def copy_bytes(into: Array, at: int, source: Array, start: int, end: int) -> int:
    """Return where the copy ends. It may write up to `SLACK` bytes beyond that, for which `into` has room."""
    if end - start <= SLACK and start + SLACK <= len(source):
        copy_block(into, at, source, start)
    else:
        for byte in range(end - start):
            into[np.uint64(at + byte)] = source[np.uint64(start + byte)]
    return at + end - start


@lean_kernel
def take_strings(old_offsets: Int64s, old_utf8: Array, numbers: Int32s, offsets: Int64s, utf8: Array) -> int:
    """Return how many bytes they have, also if there is no room for all."""
    size = offsets[0] = 0
    last = np.uint64(len(numbers) - 1)
    for row in range(np.uint64(len(numbers))):
        prefetch(old_offsets, np.int64(numbers[min(row + _AHEAD, last)]))
        number = np.uint64(np.uint32(numbers[row]))
        start, end = old_offsets[number], old_offsets[number + ONE]
        if size + end - start + SLACK <= len(utf8):
            copy_bytes(utf8, size, old_utf8, start, end)
        size += end - start
        offsets[row + ONE] = size
    return size
