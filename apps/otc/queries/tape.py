"""The trades that everyone may know of. Whoever shows them leaves out the names."""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from apps.otc.models import Trade

DELAY = timedelta(minutes=15)


def list_published(now: datetime) -> QuerySet[Trade]:
    """Returns the outright trades that are old enough, but for cancelled ones and those of a note that is secret."""
    trades = Trade.objects.filter(agreed_at__lte=now - DELAY, ends_on=None, cancelled_at=None)
    return trades.filter(security__awaits_notice=False)
