"""Named tuples of arrays that kernels pass to each other by address.

Numba passes a named tuple by value, as seven or more words for each array in it. With a dozen
arrays, most of a kernel's code only copies them, and most of the compile goes into that code. A
class marked `by_address` is instead laid out once, when Python calls the kernel, and a field is
read where it is used. A kernel can read its fields by name and pass it on, and nothing else.
"""

from __future__ import annotations

from hashlib import sha256
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models, register_default
from numba.core.imputils import lower_getattr_generic
from numba.core.pythonapi import NativeValue, unbox
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.core.typing.typeof import typeof_impl
from numba.np.numpy_support import as_dtype

_ADDRESS, _INDEX = ir.IntType(8).as_pointer(), ir.IntType(32)
# Positions in Numba's structure for an array.
_SIZE, _ITEM_SIZE, DATA, SHAPE, _STRIDES = range(2, 7)


class Table(types.Type):
    """The Numba type of a named tuple that is passed by address."""

    def __init__(self, instance_class: Any, kinds: tuple[Any, ...]) -> None:
        self.instance_class, self.types, self.fields = instance_class, kinds, instance_class._fields
        whole = repr((instance_class.__module__, self.fields, [*map(str, kinds)]))
        super().__init__(f"{instance_class.__name__}_{sha256(whole.encode()).hexdigest()[:16]}")

    @property
    def key(self) -> Any:
        return self.instance_class, self.name


_typeof_tuple = typeof_impl.dispatch(tuple)


@typeof_impl.register(tuple)
def _typeof(value: Any, context: Any) -> Any:
    kind = _typeof_tuple(value, context)
    if kind is not None and getattr(value, "__by_address__", False):
        return Table(type(value), tuple(kind))
    return kind


@register_default(Table)
class _Model(models.PrimitiveModel):
    layout: Any

    def __init__(self, manager: Any, kind: Table) -> None:
        super().__init__(manager, kind, _ADDRESS)
        fields = [manager.lookup(field) for field in kind.types]
        self.layout = ir.LiteralStructType(
            [f.layout if isinstance(f, _Model) else f.get_value_type() for f in fields]
        )


@infer_getattr
class _Fields(AttributeTemplate):
    key = Table

    def generic_resolve(self, kind: Table, name: str) -> Any:  # type: ignore[override]
        return kind.types[kind.fields.index(name)] if name in kind.fields else None


def _member(builder: Any, structure: Any, *path: int) -> Any:
    return builder.gep(structure, [_INDEX(0), *map(_INDEX, path)], inbounds=True)


def _constant(builder: Any, address: Any) -> Any:
    """Load what no store in a kernel can change, so that the load can be moved out of loops."""
    value = builder.load(address)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(Table)
def _field(context: Any, builder: Any, kind: Table, table: Any, name: str) -> Any:
    place = kind.fields.index(name)
    field, layout = kind.types[place], context.data_model_manager[kind].layout
    address = _member(builder, builder.bitcast(table, layout.as_pointer()), place)
    if isinstance(field, Table):
        return builder.bitcast(address, _ADDRESS)
    if not isinstance(field, types.Array):
        return _constant(builder, address)
    # The array has no owner, so its references are not counted. Python holds one throughout.
    array = ir.Constant(address.type.pointee, None)
    item_size = context.get_constant(types.intp, as_dtype(field.dtype).itemsize)
    array = builder.insert_value(array, item_size, _ITEM_SIZE)
    paths: list[tuple[int, ...]] = [(_SIZE,), (DATA,)]
    paths += [(part, axis) for part in (SHAPE, _STRIDES) for axis in range(field.ndim)]
    for path in paths:
        value = _constant(builder, _member(builder, address, *path))
        array = builder.insert_value(array, value, path)
    return array


@unbox(Table)
def _unbox(kind: Table, value: Any, call: Any) -> Any:
    builder = call.builder
    table = cgutils.alloca_once(builder, call.context.data_model_manager[kind].layout)
    failed = _fill(kind, value, table, call)
    return NativeValue(builder.bitcast(table, _ADDRESS), is_error=failed)


def _fill(kind: Table, value: Any, table: Any, call: Any) -> Any:
    """Copy the fields of a Python tuple into their layout. Returns whether that failed."""
    builder, failed = call.builder, cgutils.false_bit
    for place, field in enumerate(kind.types):
        item, address = call.pyapi.tuple_getitem(value, place), _member(builder, table, place)
        if isinstance(field, Table):
            error = _fill(field, item, address, call)
        elif isinstance(field, types.Array):
            code = call.pyapi.numba_array_adaptor(item, builder.bitcast(address, _ADDRESS))
            error = cgutils.is_not_null(builder, code)
        else:
            native = call.unbox(field, item)
            builder.store(native.value, address)
            error = native.is_error
        failed = builder.or_(failed, error)
    return failed
