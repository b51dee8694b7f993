"""Run by test_upgrade.py on a database of an earlier release. Prints what today's code finds in it."""

import gc
import json

import django

# As `cebur prepare` does, since migrations make and drop thousands of classes.
gc.set_threshold(200_000)
django.setup()

from django.core.management import call_command  # noqa: E402
from django.db import connection  # noqa: E402

from apps.awards.queries import history  # noqa: E402
from apps.awards.rules import verification  # noqa: E402
from apps.convocatorias.models import Auction  # noqa: E402
from apps.core import sandbox  # noqa: E402
from apps.core.calendar import at  # noqa: E402
from apps.custody.models import Settlement  # noqa: E402
from apps.exchange.models import Listing, Trade  # noqa: E402
from apps.exchange.rules.tickets import Ticket  # noqa: E402
from apps.exchange.runner.partition import Partition  # noqa: E402
from apps.exchange.services import orders  # noqa: E402
from apps.participants.models import User  # noqa: E402
from config.runtime import integrity  # noqa: E402
from tests.custody.office import TASKS, check_ledger  # noqa: E402
from tests.market import WEDNESDAY, key  # noqa: E402
from tests.records import record_for  # noqa: E402

call_command("migrate", verbosity=0)
connection.ensure_connection()
listing = Listing.objects.get(symbol="ACME A")
runner = Partition(connection.connection, listing.partition_id)
sandbox.travel_to(at(WEDNESDAY, 9))
for turn in range(4):
    if turn == 2:
        ticket = Ticket(side="sell", qty=200, type="market")
        orders.place(by=User.objects.get(username="other_trader"), listing=listing, ticket=ticket, key=key())
    for task in TASKS:
        task()
        runner.step()
check_ledger()
# What a restore of this database would say.
assert not (faults := [fault for check in integrity.CHECKS for fault in check()[1]]), faults
record = record_for(User.objects.get(username="auditor"), Auction.objects.get())
bidders = User.objects.filter(role="member")
found = {
    "record holds": verification.holds(verification.verify(record)),
    "hit rates": sorted([str(row.demand), str(row.amount)] for user in bidders for row in history.hits(user)[0]),
    "trades": [f"{trade.qty} @ {trade.price}" for trade in Trade.objects.order_by("id")],
    "settlements": sorted([row.kind, row.titles] for row in Settlement.objects.all()),
}
print(json.dumps(found))
