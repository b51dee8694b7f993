"""Who holds a security. Whoever shows any of it has checked who is asking."""

from datetime import date

from django.db.models import ExpressionWrapper, F, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from apps.core import sql
from apps.core.calendar import end_of
from apps.core.columns import WholeField
from apps.custody.models import HOLDING, Balance, Entry, Security

_HELD = """
    SELECT account_id, sum(amount) FROM (
        SELECT account_id, total AS amount FROM custody_balance WHERE security_id = %s
        UNION ALL SELECT account_id, -amount FROM custody_entry WHERE security_id = %s AND at >= %s
    ) AS held JOIN custody_account a ON a.id = account_id
    WHERE a.kind = ANY (%s) GROUP BY account_id HAVING sum(amount) <> 0 ORDER BY account_id
"""


def count_holdings(security: Security, at_end_of: date | None = None) -> dict[int, int]:
    """Returns the titles that each account holds now, or held at the end of that day."""
    moment = end_of(at_end_of) if at_end_of else "infinity"
    rows = sql.fetch(_HELD, [security.id, security.id, moment, [kind.value for kind in HOLDING]])
    return {account_id: int(titles) for account_id, titles in rows}


def list_holdings(security: Security, at_end_of: date) -> QuerySet[Balance]:
    """Returns the same as rows to page through, each with its `titles`."""
    since = Entry.objects.filter(account=OuterRef("account"), security=security, at__gte=end_of(at_end_of))
    moved = Subquery(since.values("account").annotate(net=Sum("amount")).values("net"))
    rows = Balance.objects.filter(security=security, account__kind__in=HOLDING)
    titles = ExpressionWrapper(F("total") - Coalesce(moved, 0, output_field=WholeField()), WholeField())
    held = rows.annotate(titles=titles).filter(titles__gt=0)
    return held.select_related("account__organisation").order_by("account_id")
