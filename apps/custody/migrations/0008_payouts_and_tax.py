import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import apps.core.columns


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0007_calls"),
    ]

    operations = [
        migrations.AddField(
            model_name="account",
            name="taxable_since",
            field=models.DateField(null=True),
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
                    ("tax", "Tax withheld"),
                    ("outside", "Outside the platform"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="settlement",
            name="kind",
            field=models.CharField(
                choices=[
                    ("deposit", "Deposit"),
                    ("withdrawal", "Withdrawal"),
                    ("transfer", "Transfer"),
                    ("issue", "Issue of titles"),
                    ("retirement", "Retirement of titles"),
                    ("placement", "Placement"),
                    ("assignment", "Assignment to clients"),
                    ("trade", "Trade"),
                    ("loan", "Securities loan"),
                    ("return", "Return of a loan"),
                    ("interest", "Interest"),
                    ("redemption", "Redemption"),
                    ("right", "Corporate action"),
                    ("exercise", "Exercise"),
                    ("claim", "Payment passed on"),
                    ("fee", "Fee"),
                    ("arrears", "Default interest"),
                    ("tax", "ISR withheld"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="transfer",
            name="kind",
            field=models.CharField(
                choices=[
                    ("deposit", "Deposit"),
                    ("withdrawal", "Withdrawal"),
                    ("transfer", "Transfer"),
                    ("issue", "Issue of titles"),
                    ("retirement", "Retirement of titles"),
                    ("placement", "Placement"),
                    ("assignment", "Assignment to clients"),
                    ("trade", "Trade"),
                    ("loan", "Securities loan"),
                    ("return", "Return of a loan"),
                    ("interest", "Interest"),
                    ("redemption", "Redemption"),
                    ("right", "Corporate action"),
                    ("exercise", "Exercise"),
                    ("claim", "Payment passed on"),
                    ("fee", "Fee"),
                    ("arrears", "Default interest"),
                    ("tax", "ISR withheld"),
                ],
                max_length=12,
            ),
        ),
        migrations.CreateModel(
            name="Payout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("interest", apps.core.columns.FractionField()),
                ("principal", apps.core.columns.FractionField()),
                ("reference", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("rate", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("unit", models.DecimalField(decimal_places=6, max_digits=14)),
                ("stored_values", models.JSONField(default=list)),
                ("source", models.CharField(max_length=40, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[("interest", "Interest"), ("repayment", "Repayment"), ("call", "Call")], max_length=10
                    ),
                ),
                ("number", models.PositiveSmallIntegerField()),
                ("earned_until", models.DateField()),
                ("record_on", models.DateField()),
                ("due_on", models.DateField()),
                ("is_last", models.BooleanField()),
                ("titles", apps.core.columns.WholeField()),
                ("interest_due", apps.core.columns.WholeField()),
                ("principal_due", apps.core.columns.WholeField()),
                (
                    "note",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="payouts", to="custody.cebur"
                    ),
                ),
            ],
            options={
                "ordering": ["earned_until", "id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("is_last", True)), fields=("note",), name="redeemed_once"
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payout",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d6f4d50a4267cf3bb93b74d24f0991e2125cb5f0",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f7ebb",
                    table="custody_payout",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="payout",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="f9272440a9a5429f2da66d1fcef78daf16fe8066",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_386e0",
                    table="custody_payout",
                    when="BEFORE",
                ),
            ),
        ),
    ]
