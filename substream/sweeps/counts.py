"""The vector steps of counting walks, on a cell of 16 lanes. `ranking.counting` puts them together."""

from typing import Any

from llvmlite import ir
from numba import types

from substream.machine.bits import intrinsic
from substream.machine.vectors import LANES, Cells, operation

LARGE = 2.0**512

_CELL = _LANES = types.int64
_DOUBLES, _WORD = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(64)
_ZEROS = _DOUBLES([0.0] * LANES)


def _as_bits(code: Any, mask: Any) -> Any:
    return code.zext(code.bitcast(mask, ir.IntType(LANES)), _WORD)


def _where(code: Any, lanes: Any, values: Any, otherwise: Any = _ZEROS) -> Any:
    mask = code.bitcast(code.trunc(lanes, ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
    return code.select(mask, values, otherwise)


@intrinsic
def offer_keys(typing: Any, keys: Any, hops: Any, tail: Any, head: Any, cap: Any, cost: Any, hop: Any) -> Any:
    """Offer min(key, cap) - cost. Return the lanes that take it, and above them those that it betters."""

    def emit(code: Any, keys: Cells, hops: Any, tail: Any, head: Any, cap: Any, cost: Any, hop: Any) -> Any:
        key, held = keys.load(tail), keys.load(head)
        reached = code.icmp_signed(">=", key, keys.vector(None))
        offered = code.sub(keys.pick("<", key, keys.spread(cap)), keys.spread(cost))
        takes, betters = (code.and_(reached, code.icmp_signed(it, offered, held)) for it in (">=", ">"))
        if isinstance(hops, Cells):
            walked, fewest = code.add(hops.load(tail), hops.spread(hop)), hops.load(head)
            takes, betters = (
                code.or_(betters, code.and_(takes, code.icmp_signed(it, walked, fewest)))
                for it in ("<=", "<")
            )
            hops.store(head, code.select(betters, walked, fewest))
        keys.store(head, code.select(betters, offered, held))
        return code.or_(_as_bits(code, takes), code.shl(_as_bits(code, betters), _WORD(LANES)))

    return operation(emit, keys, hops, _CELL, _CELL, keys.dtype, keys.dtype, types.int32, returns=_LANES)


@intrinsic
def reached_lanes(typing: Any, keys: Any, cell: Any) -> Any:
    def emit(code: Any, keys: Cells, cell: Any) -> Any:
        return _as_bits(code, code.icmp_signed(">=", keys.load(cell), keys.vector(None)))

    return operation(emit, keys, _CELL, returns=_LANES)


@intrinsic
def add_counts(typing: Any, counts: Any, tail: Any, head: Any, lanes: Any, parts: Any, entry: Any) -> Any:
    """In the lanes that `offer_keys` gave. Return whether a count has passed `LARGE`."""

    def emit(code: Any, counts: Cells, tail: Any, head: Any, lanes: Any, parts: Cells, entry: Any) -> Any:
        offered = _where(code, lanes, counts.load(tail))
        total = code.fadd(offered, _where(code, code.lshr(lanes, _WORD(LANES)), _ZEROS, counts.load(head)))
        counts.store(head, total)
        parts.store(entry, _where(code, lanes, code.fdiv(offered, total)))
        is_large = code.fcmp_ordered(">", total, _DOUBLES([LARGE] * LANES))
        return code.icmp_unsigned("!=", _as_bits(code, is_large), _WORD(0))

    return operation(emit, counts, _CELL, _CELL, _LANES, parts, _CELL, returns=types.boolean)


@intrinsic
def take_part(
    typing: Any, units: Any, tail: Any, head: Any, passed: Any, cell: Any, parts: Any, entry: Any
) -> Any:
    def emit(
        code: Any, units: Cells, tail: Any, head: Any, passed: Cells, cell: Any, parts: Cells, entry: Any
    ) -> None:
        held = units.load(head)
        taken = code.fmul(held, parts.load(entry))
        units.store(head, code.fsub(held, taken))
        units.store(tail, code.fadd(units.load(tail), taken))
        passed.store(cell, code.fadd(passed.load(cell), taken))

    return operation(emit, units, _CELL, _CELL, passed, _CELL, parts, _CELL)


@intrinsic
def seed(typing: Any, units: Any, passed: Any, cell: Any, lanes: Any) -> Any:
    def emit(code: Any, units: Cells, passed: Cells, cell: Any, lanes: Any) -> None:
        units.store(cell, _where(code, lanes, _DOUBLES([1.0] * LANES)))
        passed.store(cell, _ZEROS)

    return operation(emit, units, passed, _CELL, _LANES)


@intrinsic
def sum_lanes(typing: Any, cells: Any, cell: Any, lanes: Any, squared: Any) -> Any:
    def emit(code: Any, cells: Cells, cell: Any, lanes: Any, squared: Any) -> Any:
        terms = _where(code, lanes, cells.load(cell))
        terms = code.select(squared, code.fmul(terms, terms), terms)
        for half in (8, 4, 2, 1):
            upper = ir.VectorType(ir.IntType(32), LANES)([(lane + half) % LANES for lane in range(LANES)])
            terms = code.fadd(terms, code.shuffle_vector(terms, terms, upper))
        return code.extract_element(terms, ir.IntType(32)(0))

    return operation(emit, cells, _CELL, _LANES, types.boolean, returns=types.float64)
