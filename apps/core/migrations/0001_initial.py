import datetime

import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="CalendarOverride",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(unique=True)),
                ("is_business_day", models.BooleanField()),
                ("reason", models.CharField(max_length=200)),
            ],
        ),
        migrations.CreateModel(
            name="IdempotencyKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("user_id", models.BigIntegerField()),
                ("key", models.CharField(max_length=200)),
                ("fingerprint", models.CharField(max_length=64)),
                ("answer", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="ReferenceRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "reference",
                    models.CharField(
                        choices=[("tiie_fondeo", "TIIE de Fondeo"), ("tiie_28", "TIIE 28"), ("cetes", "CETES")],
                        max_length=20,
                    ),
                ),
                ("day", models.DateField()),
                ("rate", models.DecimalField(decimal_places=4, max_digits=6)),
            ],
        ),
        migrations.CreateModel(
            name="Sandbox",
            fields=[
                ("id", models.BooleanField(default=True, primary_key=True, serialize=False)),
                ("clock_offset", models.DurationField(default=datetime.timedelta)),
            ],
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("actor", models.CharField(blank=True, max_length=150)),
                ("action", models.CharField(max_length=40)),
                ("subject", models.CharField(blank=True, max_length=200)),
                ("auction_id", models.BigIntegerField(null=True)),
                ("detail", models.JSONField(default=dict)),
            ],
            options={
                "indexes": [models.Index(fields=["auction_id", "id"], name="audit_by_auction")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auditentry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="6b2652b5bb5129424469034ae53d5116f56d3e42",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_97da0",
                    table="core_auditentry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auditentry",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="8680bd49141f937eadb11ccc1f8ffbcf1997288e",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_5e0a6",
                    table="core_auditentry",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="idempotencykey",
            constraint=models.UniqueConstraint(fields=("user_id", "key"), name="one_use_of_a_key"),
        ),
        migrations.AddIndex(
            model_name="referencerate",
            index=models.Index(fields=["reference", "day"], name="reference_by_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="referencerate",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="baba28b56730deb3b5fa81c50dccfae9e6c98082",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_5d699",
                    table="core_referencerate",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="referencerate",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="b0923a531339d9a4ef866c604792aab1f4408a63",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_47cfd",
                    table="core_referencerate",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="sandbox",
            constraint=models.CheckConstraint(condition=models.Q(("id", True)), name="one_sandbox"),
        ),
    ]
