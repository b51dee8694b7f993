"""Reads and writes for paths where building each query, and its round trip, cost more than running it."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from django.db import connection, connections, models
from django.db.models import Expression, Lookup, QuerySet

P = ParamSpec("P")
Row = TypeVar("Row")
M = TypeVar("M", bound=models.Model)
_prepared: WeakKeyDictionary[Any, set[str]] = WeakKeyDictionary()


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


@cache
def _numbered(sql: str) -> tuple[str, str, str]:
    """A statement's name, its definition, and its call."""
    name, count = f"hot_{hashlib.sha256(sql.encode()).hexdigest()[:16]}", sql.count("%s")
    arguments = f"({', '.join(['%s'] * count)})" if count else ""
    return name, f"PREPARE {name} AS {sql % tuple(f'${n + 1}' for n in range(count))}", f"EXECUTE {name}{arguments}"


def prepared(sql: str) -> str:
    """The same statement, which this connection now plans only once."""
    name, definition, call = _numbered(sql)
    connection.ensure_connection()
    if name not in (known := _prepared.setdefault(connection.connection, set())):
        with connection.wrap_database_errors:
            connection.connection.execute(definition)
        known.add(name)
    return call


def compiled(build: Callable[P, QuerySet[Any, Row]]) -> Callable[P, list[Row]]:
    """`build` runs once, on placeholders. So it may only pass its arguments to filters, and none of them is None."""

    @cache
    def template(count: int) -> tuple[QuerySet[Any, Row], Any, str, Sequence[Any]]:
        rows = build(*map(_Slot, range(count)))  # type: ignore[call-arg,arg-type]
        compiler: Any = rows.query.get_compiler("default")
        sql, params = compiler.as_sql()
        # Constants go into the text, where they can match a partial index.
        ops: Any = connection.ops
        parts = ["%s" if isinstance(one, _Slot) else ops.compose_sql("%s", [one]) for one in params]
        sql, params = sql % tuple(parts), [one.index for one in params if isinstance(one, _Slot)]
        converters = compiler.get_converters([column[0] for column in compiler.select[: compiler.col_count]])
        compiler.get_converters = lambda _columns: converters
        return rows, compiler, sql, params

    @wraps(build)
    def run(*values: P.args, **_none: P.kwargs) -> list[Row]:
        rows, compiler, sql, params = template(len(values))
        rows, compiler = _twin(rows), _twin(compiler)
        sql, given = prepared(sql), [values[index] for index in params]
        compiler.connection, compiler.as_sql = connections["default"], lambda: (sql, given)
        rows._query = query = _twin(rows.query)
        query.get_compiler = lambda *_any, **_named: compiler
        return list(rows._iterable_class(rows))

    return run


def _twin(original: Any) -> Any:
    """`copy.copy` would run a queryset."""
    twin = object.__new__(type(original))
    twin.__dict__.update(original.__dict__)
    return twin


def _values(row: models.Model, fields: Sequence[Any]) -> list[Any]:
    return [
        field.get_db_prep_save(value, connection) if type(field) is models.JSONField else value
        for field in fields
        for value in [getattr(row, field.attname)]
    ]


@cache
def _inserting(model: type[models.Model]) -> tuple[str, str, list[Any]]:
    fields = [field for field in model._meta.concrete_fields if field is not model._meta.auto_field]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    return f"INSERT INTO {model._meta.db_table} ({columns}) VALUES ", f"({', '.join(['%s'] * len(fields))})", fields


def _insertion(rows: Sequence[models.Model]) -> tuple[str, list[Any]]:
    start, one, fields = _inserting(type(rows[0]))
    for row in rows:
        row._state.adding, row._state.db = False, "default"
    return start + ", ".join([one] * len(rows)), [value for row in rows for value in _values(row, fields)]


def _if_small(sql: str, rows: Sequence[models.Model]) -> str:
    """Each number of rows is a statement of its own."""
    return prepared(sql) if len(rows) <= 3 else sql


def insert(*rows: M) -> list[M]:
    """Rows of one model, which get their ids. What they refer to must have its id already."""
    if rows:
        statement, values = _insertion(rows)
        with connection.cursor() as cursor:
            cursor.execute(_if_small(f"{statement} RETURNING id", rows), values)
            for row, (stored,) in zip(rows, cursor.fetchall(), strict=True):
                row.pk = stored
    return list(rows)


def add(*rows: models.Model, conflict: str = "") -> None:
    """Like `insert`, for rows that have their key, or whose id nobody needs."""
    if rows:
        statement, values = _insertion(rows)
        write(_if_small(f"{statement} {conflict}", rows), values)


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


class _Waiting(list[str]):
    """Sends the writes that wait ahead of the next statement, so every read still sees them."""

    def __call__(self, execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
        if not self:
            return execute(sql, params, many, context)
        ahead = "".join(self)
        self.clear()
        if many:
            execute(ahead, None, False, context)
            return execute(sql, params, many, context)
        execute((ahead if params is None else ahead.replace("%", "%%")) + sql, params, many, context)
        while context["cursor"].nextset():
            pass


def write(sql: str, params: Sequence[Any]) -> None:
    waiting = next((one for one in connection.execute_wrappers if isinstance(one, _Waiting)), None)
    with connection.cursor() as cursor:
        if waiting is None:
            cursor.execute(sql, params)
        else:
            waiting.append(f"{cursor.mogrify(sql, params)};")


@contextmanager
def writing_behind() -> Iterator[None]:
    """Inside a transaction, saves each `write` its own round trip. A COPY does not wait for them."""
    with connection.execute_wrapper(waiting := _Waiting()):
        yield
    if waiting:
        with connection.cursor() as cursor:
            cursor.execute("".join(waiting))
