"""Vector code for 1 / n, exactly as a division of doubles rounds it."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.core.registry import cpu_target

from substream.machine.jit import inlined
from substream.machine.vectors import LANES

_DOUBLES, _FLOATS, _WORDS = (
    ir.VectorType(it, LANES) for it in (ir.DoubleType(), ir.FloatType(), ir.IntType(32))
)
_ONES = _DOUBLES([1.0] * LANES)
_WHOLE, _HUGE = 0x43300000, 0x60000000
"""The upper halves of the doubles 2**52 and 2**513."""


@inlined
def place_of(lane: int) -> int:
    """Where a lane's inverse stands. This order spares moves between the halves of a register."""
    return lane & ~6 | lane >> 1 & 2 | lane << 1 & 4


_ORDER = [place_of.py_func(lane) for lane in range(LANES)]  # type: ignore[attr-defined]


def inverses(code: Any, numbers: Any, counts: Any) -> Any:
    """Of positive numbers. Where `counts` is not set, the result is 0 or below 2**-500."""
    if numbers.type != _WORDS:
        terms = code.select(counts, code.fdiv(_ONES, code.sitofp(numbers, _DOUBLES)), _DOUBLES(None))
    elif divides_slowly():
        terms = code.select(counts, _by_newton(code, numbers), _DOUBLES(None))
    else:  # converting and masking would take nearly as long as dividing
        upper = code.select(counts, _WORDS([_WHOLE] * LANES), _WORDS([_HUGE] * LANES))
        halves = ir.VectorType(_WORDS.element, 2 * LANES)(
            [it for lane in _ORDER for it in (lane, LANES + lane)]
        )
        raised = code.bitcast(code.shuffle_vector(numbers, upper, halves), _DOUBLES)
        return code.fdiv(_ONES, code.fsub(raised, _DOUBLES([2.0**52] * LANES)))
    return code.shuffle_vector(terms, terms, _WORDS(_ORDER))


def divides_slowly() -> bool:
    """Intel's divider takes twice as long for 512 bits as for 256, which its multipliers do not."""
    _, name, features = cpu_target.target_context.codegen().magic_tuple()
    return "+avx512f" in features.split(",") and not name.startswith("znver")


def _by_newton(code: Any, numbers: Any) -> Any:
    """A division of floats and two of Newton's steps leave an error below 2**-90. No inverse of a 32-bit
    number lies nearer than 2**-85 to the middle between two doubles.
    """
    kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * 3)
    fused = cgutils.get_or_insert_function(code.module, kind, f"llvm.fma.v{LANES}f64")
    negated = code.fneg(code.sitofp(numbers, _DOUBLES))
    inverse = code.fpext(code.fdiv(_FLOATS([1.0] * LANES), code.sitofp(numbers, _FLOATS)), _DOUBLES)
    for _ in range(2):
        inverse = code.call(fused, [inverse, code.call(fused, [negated, inverse, _ONES]), inverse])
    return inverse
