"""Reads and writes for paths where building each query, and its round trip, cost more than running it."""

from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import msgspec
from django.db import models
from django.db.models import Expression, Lookup, QuerySet
from django.db.models.base import ModelState
from django.db.models.query import FlatValuesListIterable, ModelIterable, ValuesListIterable

from apps.core.direct import drawn_ids, prepared, rows, write, writing_behind

__all__ = ["add", "compiled", "insert", "new", "prepared", "rows", "update", "write", "writing_behind"]
P = ParamSpec("P")
Row = TypeVar("Row")
M = TypeVar("M", bound=models.Model)
# Each number of rows is a statement of its own.
_MOST_PREPARED = 3


class _Slot(Expression):
    def __init__(self, index: int) -> None:
        super().__init__(output_field=models.Field())
        self.index = index

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


class _AnyOf(Lookup[Any]):
    """`id__any=ids`, which unlike `__in` is the same SQL for any number of ids."""

    lookup_name, prepare_rhs = "any", False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        (left, own), (right, given) = self.process_lhs(compiler, connection), self.process_rhs(compiler, connection)
        return f"{left} = ANY ({right}::bigint[])", [*own, *given]


for _kind in (models.IntegerField, models.ForeignObject):
    _kind.register_lookup(_AnyOf)


def _maker(info: dict[str, Any], select: Sequence[Any], more: dict[str, int]) -> Callable[[Sequence[Any]], Any]:
    """Makes an instance, and those that it selected with it, without the signals and defaults of `__init__`."""
    model = info["model"]
    places = {select[place][0].target.attname: place for place in info["select_fields"]} | more
    related = [(one, _maker(one, select, {})) for one in info.get("related_klass_infos", ())]
    key = places[model._meta.pk.attname]

    def make(row: Sequence[Any]) -> Any:
        if row[key] is None:
            return None
        made = object.__new__(model)
        made.__dict__.update({name: row[place] for name, place in places.items()}, _state=(state := ModelState()))
        state.adding, state.db = False, "default"
        for one, make_related in related:
            one["local_setter"](made, other := make_related(row))
            if other is not None:
                one["remote_setter"](other, made)
        return made

    return make


def _shape(found: Any, compiler: Any) -> Callable[[Sequence[Any]], Any]:
    if found._iterable_class is ModelIterable:
        return _maker(compiler.klass_info, compiler.select, compiler.annotation_col_map)
    shapes: dict[type, Any] = {ValuesListIterable: tuple, FlatValuesListIterable: lambda row: row[0]}
    return shapes[found._iterable_class]


def compiled(build: Callable[P, QuerySet[Any, Row]]) -> Callable[P, list[Row]]:
    """`build` runs once, on placeholders. So it may only pass its arguments to filters, and none of them is None."""

    @cache
    def template(count: int) -> tuple[str, list[int], Callable[[Any], list[Row]]]:
        found = build(*map(_Slot, range(count)))  # type: ignore[call-arg,arg-type]
        compiler: Any = found.query.get_compiler("default")
        sql, params = compiler.as_sql()
        # Constants go into the text, where they can match a partial index.
        compose = compiler.connection.ops.compose_sql
        parts = ["%s" if isinstance(one, _Slot) else compose("%s", [one]) for one in params]
        converters = compiler.get_converters([column[0] for column in compiler.select[: compiler.col_count]])
        shape, width = _shape(found, compiler), compiler.col_count

        def read(stored: Any) -> list[Row]:
            converted = compiler.apply_converters(stored, converters) if converters else stored
            return [shape(row[:width]) for row in converted]

        return sql % tuple(parts), [one.index for one in params if isinstance(one, _Slot)], read

    @wraps(build)
    def run(*values: P.args, **_none: P.kwargs) -> list[Row]:
        sql, order, read = template(len(values))
        return read(rows(sql, [values[index] for index in order]))

    return run


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], list[Any], dict[str, Any]]:
    fields: list[Any] = list(model._meta.concrete_fields)
    fresh = [field for field in fields if callable(field.default)]
    links = {field.name: field for field in fields if field.is_relation}
    return {field.attname: field.get_default() for field in fields if field not in fresh}, fresh, links


def new(model: type[M], /, **given: Any) -> M:
    """As `model(**given)`, without its signals. Like it, this takes the ids of what it refers to as they are now."""
    plain, fresh, links = _defaults(model)
    made, state = object.__new__(model), ModelState()
    values = made.__dict__
    values.update(plain, _state=state)
    for field in fresh:
        values[field.attname] = field.get_default()
    for name, value in given.items():
        if field := links.get(name):
            state.fields_cache[name], values[field.attname] = value, None if value is None else value.pk
        elif name in values:
            values[name] = value
        else:
            raise TypeError(f"{model.__name__} has no field {name}")
    return made


def _values(row: models.Model, fields: Sequence[Any]) -> list[Any]:
    return [
        msgspec.json.encode(value).decode() if value is not None and type(field) is models.JSONField else value
        for field in fields
        for value in [getattr(row, field.attname)]
    ]


@cache
def _inserting(model: type[models.Model], has_id: bool) -> tuple[str, str, list[Any]]:
    fields = [field for field in model._meta.concrete_fields if has_id or field is not model._meta.auto_field]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    return f"INSERT INTO {model._meta.db_table} ({columns}) VALUES ", f"({', '.join(['%s'] * len(fields))})", fields


def _insertion(given: Sequence[models.Model]) -> tuple[str, list[Any]]:
    start, one, fields = _inserting(type(given[0]), given[0].pk is not None)
    for row in given:
        row._state.adding, row._state.db = False, "default"
    return start + ", ".join([one] * len(given)), [value for row in given for value in _values(row, fields)]


def insert(*given: M) -> list[M]:
    """Rows of one model, which get their ids. What they refer to must have its id already."""
    if given and (ids := drawn_ids(given[0]._meta.db_table, len(given))):
        for row, drawn in zip(given, ids, strict=True):
            row.pk = drawn
        add(*given)
    elif given:
        statement, values = _insertion(given)
        found = rows(f"{statement} RETURNING id", values, is_prepared=len(given) <= _MOST_PREPARED)
        for row, (stored,) in zip(given, found, strict=True):
            row.pk = stored
    return list(given)


def add(*given: models.Model, conflict: str = "") -> None:
    """Like `insert`, for rows that have their key, or whose id nobody needs."""
    if given:
        statement, values = _insertion(given)
        statement = f"{statement} {conflict}"
        write(prepared(statement) if len(given) <= _MOST_PREPARED else statement, values)


@cache
def _updating(model: type[models.Model], names: tuple[str, ...]) -> tuple[str, list[Any]]:
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    changes = ", ".join(f'"{field.column}" = %s' for field in fields)
    return f"UPDATE {model._meta.db_table} SET {changes} WHERE {model._meta.pk.column} = %s", [*fields, model._meta.pk]


def update(rows: Sequence[models.Model], *names: str) -> None:
    """Stores these fields of rows of one model."""
    if rows:
        statement, fields = _updating(type(rows[0]), names)
        write(f"{prepared(statement)};" * len(rows), [value for row in rows for value in _values(row, fields)])
