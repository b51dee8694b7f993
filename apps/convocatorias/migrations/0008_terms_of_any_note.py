import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

# What is published keeps the conventions and the price that it was published with. A draft takes the new defaults.
KEEP_PUBLISHED = """
UPDATE convocatorias_auction
SET conventions = '{"fixing": "advance", "lookback": 1, "rate_decimals": 4, "rounds_accrued": false}'
WHERE state <> 'draft';
UPDATE convocatorias_auction SET pricing = '' WHERE state = 'draft';
"""


class Migration(migrations.Migration):
    dependencies = [
        ("convocatorias", "0007_references_move_to_rates"),
        ("custody", "0007_calls"),
        ("participants", "0008_representative"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="auction",
            name="frozen_once_published",
        ),
        migrations.RemoveConstraint(
            model_name="auction",
            name="one_issue_per_ticker",
        ),
        migrations.AddField(
            model_name="auction",
            name="amount_unit",
            field=models.CharField(
                choices=[("MXN", "Pesos"), ("UDI", "UDIs")], db_default="MXN", default="MXN", max_length=3
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="conventions",
            field=models.JSONField(db_default={}, default=dict),
        ),
        migrations.AddField(
            model_name="auction",
            name="currency",
            field=models.CharField(
                choices=[("MXN", "Pesos"), ("UDI", "UDIs")], db_default="MXN", default="MXN", max_length=3
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="issue_udi",
            field=models.DecimalField(decimal_places=6, max_digits=12, null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="pricing",
            field=models.CharField(
                blank=True,
                choices=[("bases", "By the Bases' formula"), ("coupons", "By its coupons")],
                db_default="bases",
                default="",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="published_udi",
            field=models.DecimalField(decimal_places=6, max_digits=12, null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="reopens",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="reopenings", to="custody.cebur"
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="representative",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="auctions_represented",
                to="participants.organisation",
            ),
        ),
        migrations.AddField(
            model_name="auction",
            name="settlement_udi",
            field=models.DecimalField(decimal_places=6, max_digits=12, null=True),
        ),
        migrations.AddField(
            model_name="programme",
            name="short_term_limit",
            field=models.DecimalField(decimal_places=2, max_digits=15, null=True),
        ),
        migrations.AddField(
            model_name="programme",
            name="tenor",
            field=models.CharField(
                choices=[("short", "Short term"), ("long", "Long term"), ("dual", "Dual: short and long term")],
                db_default="short",
                default="short",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="suspension",
            name="issue_udi",
            field=models.DecimalField(decimal_places=6, max_digits=12, null=True),
        ),
        migrations.AddField(
            model_name="suspension",
            name="settlement_udi",
            field=models.DecimalField(decimal_places=6, max_digits=12, null=True),
        ),
        migrations.RunSQL(KEEP_PUBLISHED, migrations.RunSQL.noop),
        pgtrigger.migrations.AddTrigger(
            model_name="auction",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_published",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE moving text[] := '{state,issued,round,opens_at,closes_at,issue_date,settlement_date,issue_udi,settlement_udi}';",
                    func="\n    IF OLD.state = 'draft' THEN\n        RETURN COALESCE(NEW, OLD);\n    END IF;\n    IF TG_OP = 'DELETE' OR NEW.state = 'draft' OR OLD.state IN ('allocated', 'void', 'cancelled')\n        OR to_jsonb(NEW) - moving <> to_jsonb(OLD) - moving THEN\n        RAISE EXCEPTION 'A published convocatoria cannot change';\n    END IF;\n    IF (NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date, NEW.issue_udi, NEW.settlement_udi)\n        IS DISTINCT FROM\n        (OLD.round, OLD.opens_at, OLD.closes_at, OLD.issue_date, OLD.settlement_date, OLD.issue_udi, OLD.settlement_udi)\n        AND NOT EXISTS (\n            SELECT FROM convocatorias_suspension s\n            WHERE (s.auction_id, s.round, s.round, s.opens_at, s.closes_at, s.issue_date, s.settlement_date)\n                = (NEW.id, OLD.round + 1, NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date)\n                AND (s.issue_udi, s.settlement_udi) IS NOT DISTINCT FROM (NEW.issue_udi, NEW.settlement_udi)\n        ) THEN\n        RAISE EXCEPTION 'Only a suspension moves the dates of a published convocatoria';\n    END IF;\n    RETURN NEW;\n",
                    hash="a549d5f03ef7d52cdb5df1166904aaef6dc1e709",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_published_4a11c",
                    table="convocatorias_auction",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.UniqueConstraint(
                condition=models.Q(models.Q(("ticker", ""), _negated=True), ("reopens", None)),
                fields=("ticker",),
                name="one_first_issue_per_ticker",
            ),
        ),
    ]
