import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0004_each_action_once"),
        ("placements", "0004_warned_period"),
    ]

    operations = [
        migrations.AlterField(
            model_name="placement",
            name="ratio",
            field=models.DecimalField(decimal_places=8, max_digits=30, null=True),
        ),
        migrations.AlterField(
            model_name="placement",
            name="state",
            field=models.CharField(
                choices=[
                    ("filed", "Awaiting the exchange"),
                    ("declined", "Declined"),
                    ("withdrawn", "Withdrawn"),
                    ("lapsed", "Lapsed"),
                    ("placed", "Placed"),
                    ("matured", "Matured"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="placement",
            name="strike",
            field=models.DecimalField(decimal_places=8, max_digits=30, null=True),
        ),
        migrations.CreateModel(
            name="FilingAdjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("titles", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=8, max_digits=20)),
                ("strike", models.DecimalField(decimal_places=8, max_digits=30, null=True)),
                ("ratio", models.DecimalField(decimal_places=8, max_digits=30, null=True)),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clearing.action"
                    ),
                ),
                (
                    "placement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="placements.placement",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("placement", "action"), name="each_filing_adjusted_once")
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="filingadjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="7560c89cfecb72c7a505efbf97082765f2a68a94",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_48910",
                    table="placements_filingadjustment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="filingadjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="7542837f534956b5dc06535936f7beaa7a833e27",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_7576f",
                    table="placements_filingadjustment",
                    when="BEFORE",
                ),
            ),
        ),
    ]
