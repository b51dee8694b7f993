import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("allocations", "0002_grouping_asked_at"),
        ("orders", "0003_what_an_order_keeps"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="offer",
            name="answered_by",
            field=models.CharField(blank=True, db_default="", max_length=150),
        ),
        migrations.AddField(
            model_name="offer",
            name="channel",
            field=models.CharField(
                blank=True,
                choices=[
                    ("web", "Web"),
                    ("api", "API"),
                    ("dma", "Direct access (FIX)"),
                    ("phone", "By phone"),
                    ("letter", "By letter"),
                    ("person", "In person"),
                    ("discretion", "At the firm's discretion"),
                ],
                db_default="",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="offer",
            name="commission_pct",
            field=models.DecimalField(decimal_places=4, default=0, max_digits=7),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="offer",
            name="iva_pct",
            field=models.DecimalField(decimal_places=4, default=0, max_digits=7),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="offer",
            name="keyed_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="offer",
            name="reference",
            field=models.CharField(blank=True, db_default="", max_length=100),
        ),
        migrations.AddField(
            model_name="package",
            name="signer_name",
            field=models.CharField(blank=True, db_default="", max_length=150),
        ),
        migrations.AlterField(
            model_name="offer",
            name="state",
            field=models.CharField(
                choices=[
                    ("offered", "Awaiting consent"),
                    ("done", "Allocated"),
                    ("declined", "Declined"),
                    ("lapsed", "Lapsed"),
                    ("cancelled", "Trade cancelled"),
                ],
                max_length=10,
            ),
        ),
        migrations.CreateModel(
            name="OfferLot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("qty", models.BigIntegerField()),
                (
                    "execution",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="orders.execution",
                    ),
                ),
                (
                    "offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lots", to="allocations.offer"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offerlot",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="832ffd6fc52807e1c018109eaa966e1d57c8849c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4a1c0",
                    table="allocations_offerlot",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offerlot",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="7c346735163180bb9179c7f812980ebfaf3f0672",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_f68eb",
                    table="allocations_offerlot",
                    when="BEFORE",
                ),
            ),
        ),
    ]
