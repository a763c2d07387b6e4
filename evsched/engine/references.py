"""Passing a named tuple of arrays to kernels as one pointer.

Numba passes a tuple by value, as seven words for each array. With the engine's tuples that makes every call
slow, and the compiler far slower. Kernels read a reference exactly as they would read the tuple.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

Bundle = TypeVar("Bundle")


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"{target.instance_class.__name__}Reference")

    @property
    def key(self) -> Any:
        return self.target

    def field_type(self, name: str) -> Any:
        """A tuple within the tuple is reached by reference too."""
        field = self.target[self.target.fields.index(name)]
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


extending.register_model(_Reference)(extending.models.OpaqueModel)


@extending.infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.field_type(name) if name in reference.target.fields else None


def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    whole = builder.bitcast(pointer, context.get_value_type(reference.target).as_pointer())
    field = cgutils.gep_inbounds(builder, whole, 0, reference.target.fields.index(name))
    if isinstance(reference.field_type(name), _Reference):
        return builder.bitcast(field, cgutils.voidptr_t)
    return builder.load(field)


def _take_address(typing_context: Any, bundle: Any) -> tuple[Any, Callable[..., Any]]:
    def store_on_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)

    return _Reference(bundle)(bundle), store_on_stack


def by_reference(bundle: Bundle) -> Bundle:
    """A reference to the tuple, valid until the calling function returns. In plain Python, the tuple."""
    return bundle


extending.lower_getattr_generic(_Reference)(_read_field)
if not numba.config.DISABLE_JIT:
    by_reference = extending.intrinsic(_take_address)
