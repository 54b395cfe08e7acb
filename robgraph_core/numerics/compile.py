"""The decorator for compiled kernels, and the two instructions that Numba lacks for them."""

import functools
import hashlib
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from ..support.progress import note_compiling
from . import lanes

LOG2_E = math.log2(math.e)

# Enough freedom to vectorise sums, while NaN and infinity keep their meaning.
_FAST = {"reassoc", "contract", "nsz", "arcp"}

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return cast(Function, numba.njit(**options)(function))
    if cache := getattr(getattr(compiled, "_cache", None), "_cache_file", None):
        cache._source_stamp = _stamp(function.__module__)
        compiled._cache.load_overload = functools.partial(_load, compiled._cache)
    return cast(Function, compiled)


def _load(cache: Any, signature: Any, context: Any) -> Any:
    """Numba would first import all that it can compile, SciPy's linear algebra included, which takes half a
    second. Finished code needs only its runtime."""
    try:
        rtsys.initialize(context)
        return cache._load_overload(signature, context)
    except (AttributeError, ImportError, OSError):
        return _load_or_discard(cache, signature, context)


def _load_or_discard(cache: Any, signature: Any, context: Any) -> Any:
    """Numba unpickles an index before it looks at its stamp. An older release's may name a class that is gone."""
    try:
        return type(cache).load_overload(cache, signature, context)
    except (AttributeError, ImportError):
        cache.flush()
        return None


@functools.cache
def _stamp(module: str) -> str:
    """A hash of all that a module's kernels are compiled from.

    Numba looks only at the date of a kernel's own file, so after an update it would keep running the old
    copy of any kernel or constant that came from another.
    """
    parts = [Path(path).read_bytes() for path in (__file__, lanes.__file__, sys.modules[module].__file__ or __file__)]
    for name, value in list(vars(sys.modules[module]).items()):
        if (isinstance(value, Dispatcher) or _is_kernel_argument(value)) and value.__module__ != module:
            parts.append(_stamp(value.__module__).encode())
        elif name.isupper() and name[0] != "_" and isinstance(value, int | float):
            parts.append(repr(value).encode())
    return hashlib.sha256(b"".join(parts)).hexdigest()


def _is_kernel_argument(value: object) -> bool:
    """A tuple that kernels take: the order of its fields is compiled in."""
    return isinstance(value, type) and issubclass(value, tuple) and value.__module__.startswith("robgraph")


class _Announcer(event.Listener):
    """Numba reports a compilation, but not a kernel that it loads from disk."""

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if function.__module__.startswith("robgraph"):
            note_compiling(function.__module__.rpartition(".")[2].replace("_", " "))

    def on_end(self, _ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, release the GIL, and keep IEEE arithmetic."""
    return _compile(function)


def fast_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered, which lets loops use SIMD lanes."""
    return _compile(function, fastmath=_FAST)


def lean_kernel(function: Function) -> Function:
    """Like `fast_kernel`, for one that makes no array. Numba then counts no references to the arrays that it slices
    or passes on, a count over which threads would queue."""
    return _compile(function, fastmath=_FAST, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """Like `lean_kernel`, but compiled into its callers, for a step too small to be worth a call."""
    return _compile(function, fastmath=_FAST, _nrt=False, forceinline=True)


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
