"""Reads the price adjustments made so far out of the journal."""

import json
import re
from typing import Any

from django.db import migrations
from django.db.models import Max


def record_past_adjustments(apps: Any, _editor: Any) -> None:
    Adjustment, Batch, Listing = (apps.get_model("exchange", name) for name in ("Adjustment", "Batch", "Listing"))
    for batch in Batch.objects.filter(events__contains='"event":"adjusted"').order_by("id").iterator(100):
        # A batch's commands open with the clock's tick.
        at = re.findall(r'"at":"([^"]+)"', batch.commands)[0]
        events = [json.loads(line) for line in batch.events.split("\n") if line]
        for place, event in enumerate(events):
            if event["event"] != "adjusted":
                continue
            listing = Listing.objects.get(partition_id=batch.partition_id, symbol=event["symbol"])
            later = [one["number"] for one in events[place:] if one["event"] == "trade"]
            before = listing.trades.filter(at__lte=at).exclude(number__in=later)
            last_number = before.aggregate(last=Max("number"))["last"] or 0
            Adjustment.objects.create(listing=listing, at=at, price=event["price"], last_number=last_number)


class Migration(migrations.Migration):
    dependencies = [("exchange", "0008_adjustments")]
    operations = [migrations.RunPython(record_past_adjustments, migrations.RunPython.noop)]
