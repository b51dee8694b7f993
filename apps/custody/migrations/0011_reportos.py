from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0010_loaded_notes"),
    ]

    operations = [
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
                    ("reporto", "Reporto"),
                    ("repurchase", "End of a reporto"),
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
                    ("reporto", "Reporto"),
                    ("repurchase", "End of a reporto"),
                ],
                max_length=12,
            ),
        ),
    ]
