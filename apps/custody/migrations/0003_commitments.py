import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import apps.core.columns


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0002_holds"),
    ]

    operations = [
        migrations.AddField(
            model_name="balance",
            name="committed",
            field=apps.core.columns.WholeField(db_default=0),
        ),
        migrations.AlterField(
            model_name="account",
            name="kind",
            field=models.CharField(
                choices=[
                    ("own", "Own account"),
                    ("client", "Client"),
                    ("contract", "Brokerage contract"),
                    ("fees", "The exchange's fees"),
                    ("outside", "Outside the platform"),
                ],
                max_length=10,
            ),
        ),
        migrations.CreateModel(
            name="Commitment",
            fields=[
                ("holder", models.CharField(max_length=40, primary_key=True, serialize=False)),
                ("amount", apps.core.columns.WholeField()),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.account",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.security",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("amount__gt", 0)), name="commitment_is_positive")
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="commitment",
            trigger=pgtrigger.compiler.Trigger(
                name="commits",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    INSERT INTO custody_balance AS b\n                        (account_id, security_id, total, reserved, due_in, due_out, committed)\n                    SELECT a, s, 0, 0, 0, 0, sum(c) FROM (\n                        SELECT NEW.account_id, NEW.security_id, NEW.amount WHERE TG_OP <> 'DELETE' UNION ALL\n                        SELECT OLD.account_id, OLD.security_id, -OLD.amount WHERE TG_OP <> 'INSERT'\n                    ) AS change (a, s, c) GROUP BY a, s\n                    ON CONFLICT (account_id, security_id) DO UPDATE SET committed = b.committed + excluded.committed;\n                    RETURN NULL;\n                ",
                    hash="fbc565797ccf59a8b0cd6de0c9b0474f9f27c7d7",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_commits_4db69",
                    table="custody_commitment",
                    when="AFTER",
                ),
            ),
        ),
    ]
