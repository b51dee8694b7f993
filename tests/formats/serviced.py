"""Run by test_upgrade.py on a demo of an earlier release. Services its notes to the end, and prints what they paid."""

import gc
import json
from decimal import Decimal

import django

gc.set_threshold(200_000)
django.setup()

from django.core.management import call_command  # noqa: E402
from django.db.models import Count, Sum  # noqa: E402

from apps.core import clock, sandbox  # noqa: E402
from apps.core.calendar import at  # noqa: E402
from apps.core.queries import bank_calendar  # noqa: E402
from apps.custody.models import Cebur, Movement, Payout, Period, Settlement  # noqa: E402
from apps.custody.queries.notes import load_note  # noqa: E402
from apps.custody.services import accounts, ledger, settlement  # noqa: E402
from apps.participants.models import User  # noqa: E402
from apps.placements.models import Placement  # noqa: E402
from apps.placements.queries import missing_values  # noqa: E402
from apps.rates.services import values  # noqa: E402
from apps.servicing.models import Correction, TaxLine  # noqa: E402
from apps.servicing.services import notes  # noqa: E402
from tests.custody.office import check_ledger  # noqa: E402
from tests.market import key  # noqa: E402

call_command("migrate", verbosity=0)
operator = User.objects.filter(role="operator").earliest("id")
running = Cebur.objects.filter(security__ended_on=None)
found = {"paid before": Payout.objects.count(), "running": running.count()}
found["part-way"] = running.filter(paid__isnull=False).distinct().count()
for issuer in set(running.values_list("security__issuer", flat=True)):
    cash = {"security": None, "amount": Decimal(10**11), "memo": ""}
    accounts.deposit(by=operator, account=ledger.own_account(issuer), key=key(), **cash)
days = {period.paid_on for note in running for period in load_note(note, bank_calendar()).periods}
latest = Period.objects.latest("paid_on").paid_on
for day in sorted(day for day in days if day >= latest):
    sandbox.travel_to(at(day, 9))
    for missing in missing_values(clock.today()):
        values.publish_reference(by=operator, reference=missing.reference, day=missing.day, rate=Decimal("7.1"))
    settlement.settle_due()
    notes.sweep()
check_ledger()

lines = Settlement.objects.filter(kind__in=(Movement.INTEREST, Movement.REDEMPTION))
settled = dict(lines.filter(status="settled").values_list("source").annotate(Sum("cash")))
owed = {payout.source: payout for payout in Payout.objects.all()}
# By the first release's own formula, each account's rounding aside.
promised = {
    f"interest:{one.note_id}:{one.number}": one.rate * (one.ends - one.starts).days / 360
    for one in Period.objects.all()
}
found["wrong"] = [
    source
    for source, payout in owed.items()
    if settled.get(source) != payout.interest_due + payout.principal_due
    or abs(settled[source] - 100 * payout.titles * promised.get(source, 100)) > lines.filter(source=source).count()
]
found["twice"] = lines.values("source", "seller").annotate(times=Count("id")).filter(times__gt=1).count()
found["unpaid"] = sorted({*promised, *lines.values_list("source", flat=True)} - owed.keys())
found["states"] = sorted(set(Placement.objects.filter(method="auction").values_list("state", flat=True)))
found["corrections and tax"] = Correction.objects.count() + TaxLine.objects.count()
print(json.dumps(found))
