import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0011_reportos"),
        ("participants", "0010_administrators"),
    ]

    operations = [
        migrations.CreateModel(
            name="Depositor",
            fields=[
                (
                    "organisation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="depositor",
                        serialize=False,
                        to="participants.organisation",
                    ),
                ),
                ("is_outside", models.BooleanField()),
                ("account", models.CharField(max_length=34, unique=True)),
                ("bic", models.CharField(blank=True, max_length=11)),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="settlement",
            name="terms_are_fixed",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="settlement",
            name="falls_due",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="settlement",
            name="no_longer_due",
        ),
        migrations.AddField(
            model_name="settlement",
            name="at_depository",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="settlement",
            name="is_outside",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="settlement",
            name="traded_on",
            field=models.DateField(null=True),
        ),
        migrations.AddIndex(
            model_name="settlement",
            index=models.Index(
                condition=models.Q(("at_depository", True)), fields=["status", "id"], name="settlements_at_depository"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="terms_are_fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.status NOT IN ('pending', 'failed') OR (OLD.is_outside, OLD.at_depository) IS DISTINCT FROM (NEW.is_outside, NEW.at_depository) OR (OLD.source, OLD.seller_id, OLD.buyer_id, OLD.security_id, OLD.titles, OLD.cash, OLD.due_on) IS DISTINCT FROM (NEW.source, NEW.seller_id, NEW.buyer_id, NEW.security_id, NEW.titles, NEW.cash, NEW.due_on))",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="b8d72808fe829d634d073b4f8f0a84979c111691",
                    operation="UPDATE",
                    pgid="pgtrigger_terms_are_fixed_2bed9",
                    table="custody_settlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="falls_due",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        INSERT INTO custody_balance AS b (account_id, security_id, total, reserved, due_in, due_out)\n        SELECT a, s, sum(t), sum(r), sum(i), sum(o) FROM (\n        SELECT leg.account, leg.security, 0, 0, GREATEST(leg.amount, 0), GREATEST(-leg.amount, 0)\n        FROM added r, LATERAL (VALUES\n            (r.buyer_id, r.security_id, r.titles), (r.seller_id, r.security_id, -r.titles),\n            (r.seller_id, NULL, r.cash), (r.buyer_id, NULL, -r.cash)\n        ) AS leg (account, security, amount)\n        WHERE r.status IN ('pending', 'failed') AND r.buyer_id <> r.seller_id AND leg.amount <> 0\n            AND NOT (r.is_outside AND leg.security IS NULL)\n    ) AS change (a, s, t, r, i, o) GROUP BY a, s\n        ON CONFLICT (account_id, security_id) DO UPDATE SET\n            total = b.total + excluded.total, reserved = b.reserved + excluded.reserved,\n            due_in = b.due_in + excluded.due_in, due_out = b.due_out + excluded.due_out;\n    RETURN NULL;",
                    hash="169b27b2205052e6ee1a40c75ccee98914f87f9c",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_falls_due_b5912",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="custody_settlement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="no_longer_due",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        INSERT INTO custody_balance AS b (account_id, security_id, total, reserved, due_in, due_out)\n        SELECT a, s, sum(t), sum(r), sum(i), sum(o) FROM (\n        SELECT leg.account, leg.security, 0, 0, -GREATEST(leg.amount, 0), -GREATEST(-leg.amount, 0)\n        FROM was r, LATERAL (VALUES\n            (r.buyer_id, r.security_id, r.titles), (r.seller_id, r.security_id, -r.titles),\n            (r.seller_id, NULL, r.cash), (r.buyer_id, NULL, -r.cash)\n        ) AS leg (account, security, amount)\n        WHERE r.status IN ('pending', 'failed') AND r.buyer_id <> r.seller_id AND leg.amount <> 0\n            AND NOT (r.is_outside AND leg.security IS NULL)\n     UNION ALL \n        SELECT leg.account, leg.security, 0, 0, GREATEST(leg.amount, 0), GREATEST(-leg.amount, 0)\n        FROM becomes r, LATERAL (VALUES\n            (r.buyer_id, r.security_id, r.titles), (r.seller_id, r.security_id, -r.titles),\n            (r.seller_id, NULL, r.cash), (r.buyer_id, NULL, -r.cash)\n        ) AS leg (account, security, amount)\n        WHERE r.status IN ('pending', 'failed') AND r.buyer_id <> r.seller_id AND leg.amount <> 0\n            AND NOT (r.is_outside AND leg.security IS NULL)\n    ) AS change (a, s, t, r, i, o) GROUP BY a, s\n        ON CONFLICT (account_id, security_id) DO UPDATE SET\n            total = b.total + excluded.total, reserved = b.reserved + excluded.reserved,\n            due_in = b.due_in + excluded.due_in, due_out = b.due_out + excluded.due_out;\n    RETURN NULL;",
                    hash="8efe5199bfb8c873a394dc2466cb3ca6be28ae5d",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_no_longer_due_5c00e",
                    referencing="REFERENCING OLD TABLE AS was  NEW TABLE AS becomes ",
                    table="custody_settlement",
                    when="AFTER",
                ),
            ),
        ),
    ]
