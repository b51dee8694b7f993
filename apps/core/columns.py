"""Database columns that several apps share."""

from fractions import Fraction
from typing import Any

from django.db import models

from apps.core import sql


class WholeField(models.Field[Any, Any]):
    """Titles or centavos. The largest order at the highest price would overflow a bigint."""

    def db_type(self, connection: Any) -> str:
        return "numeric(32, 0)"

    def from_db_value(self, value: Any, *_context: Any) -> int | None:
        return None if value is None else int(value)


class FractionField(models.Field[Any, Any]):
    """An unrounded amount, such as 203/360 pesos a title, which no decimal holds exactly."""

    def db_type(self, connection: Any) -> str:
        return "text"

    def from_db_value(self, value: Any, *_context: Any) -> Fraction | None:
        return None if value is None else Fraction(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else str(value)


def price_column(*, null: bool = False) -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=14, decimal_places=4, null=null)


def unchecked(to: type[models.Model] | str, name: str = "+", *, null: bool = False) -> models.ForeignKey[Any, Any]:
    """For rows written by the thousand, from ids that the database itself gave."""
    return models.ForeignKey(to, models.DO_NOTHING, related_name=name, db_constraint=False, db_index=False, null=null)


def link(to: type[models.Model] | str, name: str = "+", *, null: bool = False) -> models.ForeignKey[Any, Any]:
    return models.ForeignKey(to, models.PROTECT, related_name=name, null=null)


class Among(models.Lookup[Any]):
    """`note__among=ids` is `note__in=ids` as one array, which for thousands of ids is built many times faster."""

    lookup_name = "among"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        column, values = self.process_lhs(compiler, connection)
        return f"{column} = ANY (%s::bigint[])", (*values, sql.spell_array(self.rhs))


for _field in (models.IntegerField, models.ForeignKey):
    _field.register_lookup(Among)
