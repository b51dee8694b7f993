"""The trades that everyone may know of. Whoever shows them leaves out the names."""

from datetime import datetime, timedelta

from django.db.models import CharField, Exists, OuterRef, QuerySet, Value
from django.db.models.functions import Cast, Concat

from apps.custody.models import Settlement, Status
from apps.otc.models import Trade

DELAY = timedelta(minutes=15)


def list_published(now: datetime) -> QuerySet[Trade]:
    """Returns the outright trades that are old enough and still stand, but for those of a note that is secret."""
    source = Concat(Value("otc:"), Cast(OuterRef("id"), CharField()))
    is_given_up = Exists(Settlement.objects.filter(source=source, status=Status.CANCELLED))
    trades = Trade.objects.filter(~is_given_up, agreed_at__lte=now - DELAY, ends_on=None, cancelled_at=None)
    return trades.filter(security__awaits_notice=False)
