import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("custody", "0012_settling_outside"),
        ("participants", "0010_administrators"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Dispatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SentOrder",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "side",
                    models.CharField(choices=[("D", "Delivers, or is paid"), ("R", "Receives, or pays")], max_length=1),
                ),
                ("is_cancellation", models.BooleanField()),
                ("stored_order", models.JSONField()),
                (
                    "dispatch",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="orders", to="depository.dispatch"
                    ),
                ),
                (
                    "settlement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="sent_orders", to="custody.settlement"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("settled", models.PositiveIntegerField()),
                ("waiting", models.PositiveIntegerField()),
                ("repeated", models.PositiveIntegerField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Confirmation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "side",
                    models.CharField(choices=[("D", "Delivers, or is paid"), ("R", "Receives, or pays")], max_length=1),
                ),
                ("settled_on", models.DateField(null=True)),
                (
                    "settlement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="confirmations",
                        to="custody.settlement",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="confirmations",
                        to="depository.upload",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dispatch",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="862803e12032d6f72e5ebc80b5baa235cfe7ba5b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_32ab0",
                    table="depository_dispatch",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="dispatch",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="376ab0c4a27f38cc2f6a75a414377f967b69d6b1",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_a4a01",
                    table="depository_dispatch",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="sentorder",
            constraint=models.UniqueConstraint(
                fields=("settlement", "side", "is_cancellation"), name="each_order_sent_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="sentorder",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="4f7f7faefd8a0ab8f6fab42aa4322efca5ff52c4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_7b8e4",
                    table="depository_sentorder",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="sentorder",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="6049d7d605791d4e78be75a75f8b23964716a3d0",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_88e34",
                    table="depository_sentorder",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="upload",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="bfa052409586f9dc90838cdd7f5b5a5fe4d9cfc8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_81576",
                    table="depository_upload",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="upload",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="e9008e8b84615c1c0dbdb026318688f6aee3e43b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_08ca1",
                    table="depository_upload",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="confirmation",
            constraint=models.UniqueConstraint(fields=("settlement", "side"), name="each_side_confirms_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="confirmation",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="fa3c98d5068bd5477783752923455a31dd7827ba",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_dd7c6",
                    table="depository_confirmation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="confirmation",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="dced67b8542b80e5a608af035466508fcebbb7cb",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_156ee",
                    table="depository_confirmation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
