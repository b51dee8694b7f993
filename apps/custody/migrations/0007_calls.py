import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0006_terms_of_a_note"),
    ]

    operations = [
        migrations.CreateModel(
            name="Call",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("percent", models.DecimalField(decimal_places=4, max_digits=7)),
            ],
            options={
                "ordering": ["day"],
            },
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="cebur",
            name="append_only",
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="cebur",
            name="no_truncate",
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cebur",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="fa5c7c946b9f559a44220c89ee9a51210eaf4b6f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_50266",
                    table="custody_note",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cebur",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="f3f3a321b8d504aa8bf8068e7993c80aa1a4ce2e",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_0d19c",
                    table="custody_note",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="call",
            name="note",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="calls", to="custody.cebur"
            ),
        ),
        migrations.AddConstraint(
            model_name="call",
            constraint=models.UniqueConstraint(fields=("note", "day"), name="one_call_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="call",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="251ffe30612e28b0f284d1c5746d6f0a2624b2c2",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e8802",
                    table="custody_call",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="call",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="83807fc0fc3dcfd5a2092f2812b322a39d2c83e4",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_9df8c",
                    table="custody_call",
                    when="BEFORE",
                ),
            ),
        ),
    ]
