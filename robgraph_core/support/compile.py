"""The decorator for compiled kernels, and the two instructions that Numba lacks for them."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

LOG2_E = math.log2(math.e)

# Enough freedom to vectorise sums, while NaN and infinity keep their meaning.
_FAST = {"reassoc", "contract", "nsz", "arcp"}

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, release the GIL, and keep IEEE arithmetic."""
    return _compile(function)


def fast_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered, which lets loops use SIMD lanes."""
    return _compile(function, fastmath=_FAST)


@intrinsic
def _exp2(_typing_context: Any, argument: Any) -> Any:
    bits = argument.bitwidth
    degree, mantissa, lowest = (5, 23, -80.0) if bits == 32 else (11, 52, -900.0)
    fit = np.polynomial.Chebyshev.interpolate(np.exp2, degree, domain=[-0.5, 0.5])
    coefficients = fit.convert(kind=np.polynomial.Polynomial).coef

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        (x,) = arguments
        real, integer = x.type, ir.IntType(bits)
        whole = builder.call(builder.module.declare_intrinsic("llvm.rint", [real]), [x])
        fraction = builder.fsub(x, whole)
        # This sum holds the whole part in its low mantissa bits, from where a shift moves it to the exponent.
        shifted = builder.fadd(whole, real(1.5 * 2.0**mantissa))
        value = real(float(coefficients[-1]))
        for coefficient in coefficients[-2::-1]:
            value = builder.fadd(builder.fmul(value, fraction), real(float(coefficient)))
        exponent = builder.shl(builder.bitcast(shifted, integer), integer(mantissa))
        scaled = builder.bitcast(builder.add(builder.bitcast(value, integer), exponent), real)
        usable = builder.fcmp_ordered(">", x, real(lowest))
        return builder.select(usable, scaled, real(0.0))

    return argument(argument), generate


exp2 = cast(Callable[[Any], Any], _exp2)
"""2**x for x ≤ 0, in kernels only. A call to the C library would keep the loop scalar.

Good to the precision of the argument's type, and exactly 0 well before subnormal numbers, which are slow.
"""


@intrinsic
def _count_bits(_typing_context: Any, argument: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return context.cast(builder, builder.ctpop(arguments[0]), argument, numba.int64)

    return numba.int64(argument), generate


count_bits = cast(Callable[[Any], int], _count_bits)
"""The number of ones in a whole number, in kernels only."""
