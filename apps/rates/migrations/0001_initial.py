import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import apps.rates.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [("core", "0003_uptime"), ("convocatorias", "0006_substitutes_and_blanks")]

    operations = [
        # These two tables were core's and convocatorias'. They stay where they are, with their rows.
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="ReferenceRate",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("reference", models.CharField(max_length=20)),
                        ("day", models.DateField()),
                        ("rate", apps.rates.models.AsPublishedField(decimal_places=6, max_digits=12)),
                    ],
                    options={
                        "db_table": "core_referencerate",
                    },
                ),
                migrations.CreateModel(
                    name="Substitute",
                    fields=[
                        (
                            "value",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="substitute",
                                serialize=False,
                                to="rates.referencerate",
                            ),
                        ),
                        ("reason", models.CharField(max_length=200)),
                    ],
                    options={
                        "db_table": "convocatorias_substitute",
                    },
                ),
                migrations.AddIndex(
                    model_name="referencerate",
                    index=models.Index(fields=["reference", "day"], name="reference_by_day"),
                ),
            ],
            database_operations=[
                migrations.RunSQL(
                    "ALTER TABLE core_referencerate ALTER COLUMN rate TYPE numeric",
                    "ALTER TABLE core_referencerate ALTER COLUMN rate TYPE numeric(6, 4)",
                )
            ],
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=20, unique=True)),
                ("name", models.CharField(max_length=40)),
                ("sie_id", models.CharField(blank=True, max_length=12)),
                ("is_rate", models.BooleanField()),
                ("term_days", models.PositiveSmallIntegerField()),
                ("is_weekly", models.BooleanField()),
            ],
        ),
        # A trigger's name depends on its app, so these take the place of the old ones.
        pgtrigger.migrations.AddTrigger(
            model_name="referencerate",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="baf3a3c2f27054b103aea3e789ad4071d9e7c8c0",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4e539",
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
                    hash="b7bbefddcf8a122bd0a6db4d5d11dc12725d21ae",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_dc143",
                    table="core_referencerate",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="substitute",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="12e01d081eb3a239ef47fe727178093217cbcbb6",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_0caf8",
                    table="convocatorias_substitute",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="substitute",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="87a7ab8c62da6f669108260e2f4b8e36d93a6740",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_7ff89",
                    table="convocatorias_substitute",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.RunSQL(
            """
            DROP FUNCTION pgtrigger_append_only_5d699, pgtrigger_no_truncate_47cfd CASCADE;
            DROP FUNCTION pgtrigger_append_only_46205, pgtrigger_no_truncate_94579 CASCADE;
            """
        ),
    ]
