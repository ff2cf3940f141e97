"""Shorter LLVM code for kernels that count no references. It optimises to what Numba's would.

Numba copies an array's seven or more words to the stack for each element that it reads, and clears
each variable after its last use. Writing, parsing and removing that code is much of a compile.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from numba import types
from numba.core import cgutils, lowering
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering

from levelwise.kernels.tables import DATA, SHAPE


class _LeanLower(lowering.Lower):
    def lower_getitem(self, kind: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        address = self._element(array, index, signature)
        if address is None:
            return super().lower_getitem(kind, expr, array, index, signature)
        value = self._arrays.load_item(self.context, self.builder, signature.args[0], address)
        return self.context.cast(self.builder, value, signature.return_type, kind)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        table, _, given = signature.args
        address = self._element(array, index, signature) if _is_number(given) else None
        if address is None:
            return super().lower_setitem(array, index, value, signature)
        item = self.context.cast(self.builder, self._cast_var(value, given), given, table.dtype)
        return self._arrays.store_item(self.context, self.builder, table, item, address)

    def _element(self, array: Any, index: Any, signature: Any) -> Any:
        """The address of one element of a C array; None for any other kind of index."""
        context, builder, (table, place) = self.context, self.builder, signature.args[:2]
        kinds = place.types if isinstance(place, types.Tuple | types.UniTuple) else [place]
        is_plain = type(self.typeof(array.name)) is types.Array and table.layout == "C"
        if not is_plain or [isinstance(k, types.Integer) for k in kinds] != [True] * table.ndim:
            return None
        words, given = self.loadvar(array.name), self._cast_var(index, place)
        indices = [given] if place is kinds[0] else cgutils.unpack_tuple(builder, given)
        shape = [builder.extract_value(words, (SHAPE, axis)) for axis in range(table.ndim)]
        fixed = [
            self._arrays.fix_integer_index(context, builder, *axis)
            for axis in zip(kinds, indices, shape)
        ]
        data = builder.extract_value(words, DATA)
        return cgutils.get_item_pointer2(context, builder, data, shape, None, "C", fixed)

    @cached_property
    def _arrays(self) -> Any:
        """Imported late, since a process that only loads kernels has no use for it."""
        from numba.np import arrayobj

        return arrayobj


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Number | types.Boolean)


@register_pass(mutates_CFG=False, analysis_only=False)
class LeanLowering(NativeLowering):
    _name = "levelwise_lowering"
    lowering_class = _LeanLower
