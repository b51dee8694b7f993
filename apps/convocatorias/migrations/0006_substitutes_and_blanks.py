import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("convocatorias", "0005_pro_rata_label"),
        ("core", "0002_clock"),
    ]

    operations = [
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
                        to="core.referencerate",
                    ),
                ),
                ("reason", models.CharField(max_length=200)),
            ],
        ),
        migrations.AddField(
            model_name="auction",
            name="is_maximum_derived",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="auction",
            name="is_settlement_derived",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="outage",
            name="is_clock_fault",
            field=models.BooleanField(db_default=False, default=False),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="substitute",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="5b82f33ed2ca4f9e329870a1938189f14268b736",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_46205",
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
                    hash="23b3eadf73fd8731449e8e80ac0cece60c376f5a",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_94579",
                    table="convocatorias_substitute",
                    when="BEFORE",
                ),
            ),
        ),
        # Earlier drafts did not keep what was left blank. A value equal to its default is taken to have been.
        migrations.RunSQL(
            """
            UPDATE convocatorias_auction
            SET is_maximum_derived = (maximum = target), is_settlement_derived = (settlement_date = issue_date)
            WHERE state = 'draft'
            """,
            migrations.RunSQL.noop,
        ),
    ]
