"""`take_bids` writes its own audit entry, which now names the token and the address. The rest of it is unchanged."""

from importlib import import_module

from django.db import migrations

TAKE_BIDS = (
    import_module("apps.bids.migrations.0005_take_bids_within_limits")
    .TAKE_BIDS.replace("core_auditentry (at, actor,", "core_auditentry (at, token_id, address, actor,")
    .replace(
        "stamp, p_sender ->> 'username',",
        "stamp, (p_sender ->> 'token_id')::bigint, coalesce(p_sender ->> 'address', ''), p_sender ->> 'username',",
    )
)


class Migration(migrations.Migration):
    dependencies = [("bids", "0006_shares_and_extensions"), ("core", "0005_audit_origin")]
    operations = [migrations.RunSQL(["DROP FUNCTION take_bids", TAKE_BIDS])]
