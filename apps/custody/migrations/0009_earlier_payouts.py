"""Records the payments that earlier releases made, as they made them.

Each paid `rate × days / 360` pesos a title, or $100 at maturity. A floating rate was the spread plus the value for the
business day before its period.
"""

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db import migrations
from django.db.models import Sum

from apps.core.calendar import BankCalendar, end_of

FIND_DATE = """
    SELECT max(day) FROM core_referencerate WHERE reference = %s AND rate = %s AND day BETWEEN %s AND %s
"""


def list_values(cursor: Any, calendar: BankCalendar, note: Any, period: Any, reference: Any) -> list[list[Any]]:
    day = calendar.shift(period.starts, -1)
    cursor.execute(FIND_DATE, [note.reference, reference, day - timedelta(days=7), day])
    dated = cursor.fetchone()[0] or day
    return [[note.reference, str(day), (period.ends - period.starts).days, str(dated), f"{reference:.4f}"]]


def record_payouts(apps: Any, schema_editor: Any) -> None:
    Payout = apps.get_model("custody", "Payout")
    lines = apps.get_model("custody", "Settlement").objects
    entries = apps.get_model("custody", "Entry").objects.filter(account__kind__in=("own", "client", "contract"))
    cursor = schema_editor.connection.cursor()
    cursor.execute("SELECT day, is_business_day FROM core_calendaroverride")
    calendar = BankCalendar(dict(cursor.fetchall()))

    def add_up(rows: Any, column: str) -> int:
        return rows.aggregate(total=Sum(column))["total"] or 0

    for note in apps.get_model("custody", "Cebur").objects.select_related("security").order_by("pk"):
        security = note.security
        held = entries.filter(security=security).exclude(account__kind="own", account__organisation=security.issuer_id)
        for period in note.paid.order_by("number"):
            source = f"interest:{note.pk}:{period.number}"
            record_on = calendar.shift(period.paid_on, -1)
            # A rate of zero may have been a floor, which hides its reference.
            is_known = note.reference and period.rate
            reference = period.rate - Decimal(note.stored_terms["rate"]) if is_known else None
            Payout.objects.create(
                note=note,
                source=source,
                kind="interest",
                number=period.number,
                earned_until=period.ends,
                record_on=record_on,
                due_on=period.paid_on,
                is_last=False,
                interest=Fraction(period.rate) * (period.ends - period.starts).days / 360,
                principal=0,
                reference=reference,
                rate=period.rate,
                unit=1,
                stored_values=list_values(cursor, calendar, note, period, reference) if is_known else [],
                titles=add_up(held.filter(at__lt=end_of(record_on)), "amount"),
                interest_due=add_up(lines.filter(source=source), "cash"),
                principal_due=0,
            )
        if security.ended_on:
            source = f"redemption:{note.pk}"
            Payout.objects.create(
                note=note,
                source=source,
                kind="repayment",
                number=note.paid.count() or 1,
                earned_until=security.ended_on,
                record_on=calendar.shift(security.ended_on, -1),
                due_on=security.ended_on,
                is_last=True,
                interest=0,
                principal=100,
                unit=1,
                titles=add_up(lines.filter(source=source), "titles"),
                interest_due=0,
                principal_due=add_up(lines.filter(source=source), "cash"),
            )


class Migration(migrations.Migration):
    dependencies = [("custody", "0008_payouts_and_tax"), ("rates", "0001_initial")]

    operations = [migrations.RunPython(record_payouts)]
