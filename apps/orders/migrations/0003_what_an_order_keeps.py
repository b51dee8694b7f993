from django.db import migrations, models

# An ended order takes the rates at which it would have been charged. A live one takes those that the audit trail
# shows for the moment when it was given.
RATES = """
    UPDATE orders_order o SET
        iva_pct = (SELECT iva_pct FROM orders_brokerage WHERE organisation_id = o.brokerage_id),
        commission_pct = COALESCE((SELECT commission_pct FROM orders_contract WHERE id = o.contract_id), 0);

    WITH saved AS MATERIALIZED (
        SELECT id, at, subject, (detail ->> 'commission')::numeric AS pct FROM core_auditentry
        WHERE action = 'contract_saved' AND detail ? 'commission'
    ), given AS (
        SELECT DISTINCT ON (i.id) i.id, saved.pct FROM orders_order o
        JOIN orders_instruction i ON i.id = o.instruction_id
        JOIN orders_contract c ON c.id = o.contract_id
        JOIN saved ON ltrim(saved.subject, '0') = c.account_id::text AND saved.at <= i.at
        WHERE o.status IN ('held', 'waiting', 'working') ORDER BY i.id, saved.id DESC
    )
    UPDATE orders_order o SET commission_pct = given.pct FROM given WHERE given.id = o.instruction_id;

    WITH saved AS MATERIALIZED (
        SELECT a.id, a.at, u.organisation_id, (a.detail ->> 'iva_pct')::numeric AS pct FROM core_auditentry a
        JOIN participants_user u ON u.username = a.actor WHERE a.action = 'brokerage_saved' AND a.detail ? 'iva_pct'
    )
    UPDATE orders_order o SET iva_pct = COALESCE((
        SELECT pct FROM saved WHERE organisation_id = o.brokerage_id AND saved.at <= i.at ORDER BY saved.id DESC LIMIT 1
    ), 16)
    FROM orders_instruction i WHERE i.id = o.instruction_id AND o.status IN ('held', 'waiting', 'working')
        AND o.brokerage_id IN (SELECT organisation_id FROM saved);
"""
# Orders that a contract's end cut short get back as much as the contract now allows.
EXPIRIES = """
    WITH cut AS (
        SELECT o.instruction_id,
            LEAST(o.until, (c.ends_on + 1)::timestamp AT TIME ZONE 'America/Mexico_City') AS expires_at
        FROM orders_order o JOIN orders_contract c ON c.id = o.contract_id
        WHERE o.status IN ('held', 'waiting', 'working') AND o.ending = '' AND o.expires_at < o.until
            AND o.expires_at > cebur_now()
    )
    UPDATE orders_order o SET expires_at = cut.expires_at, uncut_expires_at = NULLIF(o.until, cut.expires_at)
    FROM cut WHERE cut.instruction_id = o.instruction_id
"""
CANCELLED_TRADES = """
    UPDATE orders_order SET status = 'cancelled', ending = 'trade_cancelled'
    WHERE status = 'filled' AND filled < qty
        AND instruction_id IN (SELECT order_id FROM orders_event WHERE kind = 'busted')
"""


class Migration(migrations.Migration):
    dependencies = [("core", "0002_clock"), ("orders", "0002_guidance_and_agreements")]

    operations = [
        migrations.AddField("order", "uncut_expires_at", models.DateTimeField(null=True)),
        migrations.AddField(
            "order",
            "commission_pct",
            models.DecimalField(decimal_places=4, default=0, max_digits=7),
            preserve_default=False,
        ),
        migrations.AddField(
            "order", "iva_pct", models.DecimalField(decimal_places=4, default=0, max_digits=7), preserve_default=False
        ),
        migrations.AlterField(
            "event",
            "kind",
            models.CharField(
                choices=[
                    ("received", "Received"),
                    ("amended", "Amended"),
                    ("cancel_asked", "Cancellation asked for"),
                    ("grouped", "Joined a global order"),
                    ("ungrouped", "Left its global order"),
                    ("directed", "Split directed"),
                    ("shortened", "Shortened, as its contract ends sooner"),
                    ("restored", "Validity given back, as its contract lasts longer"),
                    ("algorithm", "Algorithm"),
                    ("sent", "Sent to a venue"),
                    ("withdrawn", "Slice withdrawn"),
                    ("returned", "Came back unfilled"),
                    ("executed", "Traded"),
                    ("busted", "Trade cancelled"),
                    ("allocated", "Allocated"),
                    ("surplus", "Surplus to the firm"),
                    ("ended", "Ended"),
                ],
                max_length=15,
            ),
        ),
        migrations.RunSQL([RATES, EXPIRIES, CANCELLED_TRADES], migrations.RunSQL.noop),
    ]
