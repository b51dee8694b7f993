from typing import Any

from django.db import migrations

from apps.clients.services.contracts import Contracted, describe_entry
from apps.core import clock


def register_contracts(apps: Any, schema_editor: Any) -> None:
    entry = apps.get_model("clients", "RegisteredClient")
    contracts = apps.get_model("orders", "Contract").objects.exclude(client__kind="own").select_related("client")
    today = clock.today()
    entries = []
    for one in contracts.order_by("id"):
        is_active = one.ends_on is None or one.ends_on >= today
        contract = Contracted(one.account_id, one.client.name, one.number, one.client.tax_id, is_active)
        entries.append(entry(organisation_id=one.brokerage_id, **describe_entry(contract)))
    entry.objects.bulk_create(entries, batch_size=1000, ignore_conflicts=True)


class Migration(migrations.Migration):
    dependencies = [
        ("clients", "0001_initial"),
        ("core", "0002_clock"),
        ("orders", "0004_going_whole"),
    ]

    operations = [migrations.RunPython(register_contracts, migrations.RunPython.noop)]
