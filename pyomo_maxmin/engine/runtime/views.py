"""How a compiled kernel sees its arguments: as pointers.

Numba would copy every array of a named tuple, seven words each, at every call and assignment. That
makes kernels slow to compile and to run. Here a named tuple of arrays becomes a `Record`, which is
one pointer, and a flat array a `Vector`, which is a pointer and a length. A vector has `len`,
indices and slices. None of them may be negative.
"""

# Kernels read these types.
import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global, signature
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
)

_WORD = ir.IntType(64)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


class Record(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        self._mangled = name, tuple(fields.values())
        super().__init__(f"{name}({', '.join(map(str, fields.values()))})")

    @property
    def mangling_args(self) -> Any:
        return self._mangled


@register_model(Vector)
class _VectorModel(models.StructModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(
            manager, kind, [("data", types.CPointer(kind.dtype)), ("size", types.intp)]
        )


@register_model(Record)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Record) -> None:
        members = [manager.lookup(field).get_value_type() for field in kind.fields.values()]
        self.layout = ir.LiteralStructType(members)
        super().__init__(manager, kind, self.layout.as_pointer())


def _seen_as(kind: Any) -> Any:
    if isinstance(kind, types.Array) and kind.ndim == 1:
        assert kind.layout == "C", "a kernel's arrays must be contiguous"
        return Vector(kind.dtype)
    if isinstance(kind, types.BaseNamedTuple):
        fields = dict(zip(kind.fields, map(_seen_as, kind), strict=True))
        if any(isinstance(field, Vector | Record) for field in fields.values()):
            return Record(kind.instance_class.__name__, fields)
    return kind


def _convert(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    seen = _seen_as(kind)
    if isinstance(seen, Vector):
        array = context.make_array(kind)(context, builder, value)
        return cgutils.make_anonymous_struct(builder, [array.data, array.nitems])
    if isinstance(seen, Record):
        fields = _convert_each(context, builder, kind, value)
        return cgutils.alloca_once_value(builder, cgutils.make_anonymous_struct(builder, fields))
    return value


def _convert_each(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    return [
        _convert(context, builder, k, builder.extract_value(value, i)) for i, k in enumerate(kind)
    ]


@intrinsic
def views(_: Any, arguments: Any) -> Any:
    """Convert a tuple of arguments. The records last as long as the calling function."""
    seen = types.Tuple(list(map(_seen_as, arguments)))

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return context.make_tuple(
            builder, seen, _convert_each(context, builder, arguments, values[0])
        )

    return seen(arguments), generate


def _mark(builder: Any, access: Any, memory: str) -> Any:
    """Tell LLVM that a write to one kind of memory leaves the other kinds alone."""
    add, zero = builder.module.add_metadata, _WORD(0)
    kind = add([memory, add(["pyomo-maxmin"]), zero])
    access.set_metadata("tbaa", add([kind, kind, zero]))
    return access


@infer_getattr
class _Fields(AttributeTemplate):
    key = Record

    def generic_resolve(self, record: Record, name: str) -> Any:
        return record.fields.get(name)


@lower_getattr_generic(Record)
def _field(context: Any, builder: Any, record: Record, value: Any, name: str) -> Any:
    place = cgutils.gep_inbounds(builder, value, 0, list(record.fields).index(name))
    if not isinstance(record.fields[name], Vector):
        return _mark(builder, builder.load(place), "record")
    parts = (builder.load(cgutils.gep_inbounds(builder, place, 0, k)) for k in range(2))
    return cgutils.make_anonymous_struct(builder, [_mark(builder, p, "record") for p in parts])


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        return signature(types.intp, *arguments) if isinstance(arguments[0], Vector) else None


@infer_global(operator.getitem)
class _Get(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        vector, index = arguments
        if isinstance(vector, Vector) and isinstance(index, types.SliceType):
            return signature(vector, vector, types.slice2_type)
        return signature(vector.dtype, vector, types.intp) if isinstance(vector, Vector) else None


@infer_global(operator.setitem)
class _Set(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        if isinstance(vector := arguments[0], Vector):
            return signature(types.none, vector, types.intp, vector.dtype)
        return None


def _place(builder: Any, values: Any) -> Any:
    return builder.gep(builder.extract_value(values[0], 0), [values[1]], inbounds=True)


@lower_builtin(len, Vector)
def _length(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


@lower_builtin(operator.getitem, Vector, types.Integer)
def _get(context: Any, builder: Any, call: Any, values: Any) -> Any:
    data = _mark(builder, builder.load(_place(builder, values)), str(call.return_type))
    return context.data_model_manager[call.return_type].from_data(builder, data)


@lower_builtin(operator.setitem, Vector, types.Integer, types.Any)
def _set(context: Any, builder: Any, call: Any, values: Any) -> Any:
    data = context.data_model_manager[call.args[2]].as_data(builder, values[2])
    _mark(builder, builder.store(data, _place(builder, values)), str(call.args[2]))
    return context.get_dummy_value()


@lower_builtin(operator.getitem, Vector, types.SliceType)
def _slice(context: Any, builder: Any, call: Any, values: Any) -> Any:
    ends = context.make_helper(builder, call.args[1], values[1])
    size = builder.extract_value(values[0], 1)
    stop = builder.select(builder.icmp_signed("<", ends.stop, size), ends.stop, size)
    start = builder.select(builder.icmp_signed("<", ends.start, stop), ends.start, stop)
    parts = [_place(builder, (values[0], start)), builder.sub(stop, start)]
    return cgutils.make_anonymous_struct(builder, parts)
