"""Vectors of float32, as wide as the processor's registers, for kernels only.

The compiler vectorises a plain loop by itself, but will not keep a tile of running sums in registers, which is
what makes a product of tables fast. Nothing here checks bounds: rows must be padded to whole vectors.
"""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, codegen, config, types
from numba.extending import intrinsic, models, register_model

_ASKED = vars(config)["CPU_FEATURES"]
_FEATURES = (codegen.get_host_cpu_features() if _ASKED is None else _ASKED).split(",")
LANES = 16 if "+avx512f" in _FEATURES else 8 if "+avx" in _FEATURES else 4
_LINE = 64  # bytes
_VECTOR, _PLACES = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class _Lanes(types.Type):
    pass


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _Lanes(f"float32x{LANES}")


def padded(size: int, step: int = LANES) -> int:
    return -(-size // step) * step


def aligned(rows: int, columns: int) -> np.ndarray:
    """Zeros that begin at a cache line. A vector that straddles two takes twice as long to load."""
    space = np.zeros(rows * columns + _LINE // 4, np.float32)
    return space[-space.ctypes.data % _LINE // 4 :][: rows * columns].reshape(rows, columns)


def _call(builder: Any, name: str, result: Any, *arguments: Any, **options: Any) -> Any:
    kind = ir.FunctionType(result, [one.type for one in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, arguments, **options)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    place = builder.add(builder.mul(arguments[1], builder.extract_value(array.shape, 1)), arguments[2])
    return builder.bitcast(builder.gep(array.data, [place]), _VECTOR.as_pointer())


def _is_table(kind: Any) -> bool:
    return isinstance(kind, types.Array) and (kind.dtype, kind.ndim, kind.layout) == (numba.float32, 2, "C")


@intrinsic
def _load(_typing: Any, table: Any, _row: Any, _start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_LANES(table, numba.intp, numba.intp), generate) if _is_table(table) else None


@intrinsic
def _store(_typing: Any, table: Any, _row: Any, _start: Any, _values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=4)

    return (types.void(table, numba.intp, numba.intp, _LANES), generate) if _is_table(table) else None


@intrinsic
def _repeat(_typing: Any, _value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _PLACES(None))

    return _LANES(numba.float32), generate


@intrinsic
def _add_product(_typing: Any, _sums: Any, _first: Any, _second: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _call(builder, "fmuladd", _VECTOR, *arguments[1:], arguments[0])

    return _LANES(_LANES, _LANES, _LANES), generate


@intrinsic
def _lane_sum(_typing: Any, _values: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        real = ir.FloatType()
        return _call(builder, "vector.reduce.fadd", real, real(-0.0), arguments[0], fastmath=("reassoc",))

    return numba.float32(_LANES), generate


@intrinsic
def _beyond(_typing: Any, _values: Any, _limits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        over = builder.fcmp_ordered(">", _call(builder, "fabs", _VECTOR, arguments[0]), arguments[1])
        return builder.zext(builder.bitcast(over, ir.IntType(LANES)), ir.IntType(64))

    return numba.int64(_LANES, _LANES), generate


load = cast(Callable[[Any, int, int], Any], _load)
"""``table[row, start : start + LANES]``"""
store = cast(Callable[[Any, int, int, Any], None], _store)
repeat = cast(Callable[[Any], Any], _repeat)
"""One value in every lane."""
add_product = cast(Callable[[Any, Any, Any], Any], _add_product)
"""``sums + first * second``"""
lane_sum = cast(Callable[[Any], float], _lane_sum)
beyond = cast(Callable[[Any, Any], int], _beyond)
"""A bit for each lane whose value is larger in size than its limit."""
