import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0002_trader"),
    ]

    operations = [
        migrations.AlterField(
            model_name="organisation",
            name="roles",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(
                    choices=[
                        ("operator", "Operator"),
                        ("desk", "Control desk"),
                        ("coordinator", "Coordinator"),
                        ("issuer", "Issuer"),
                        ("member", "Syndicate member"),
                        ("investor", "Direct investor"),
                        ("trader", "Exchange trader"),
                        ("adviser", "Adviser"),
                        ("back_office", "Back office"),
                        ("compliance", "Compliance"),
                        ("client", "Client"),
                        ("auditor", "Auditor"),
                    ],
                    max_length=20,
                ),
                size=None,
            ),
        ),
        migrations.AlterField(
            model_name="user",
            name="role",
            field=models.CharField(
                choices=[
                    ("operator", "Operator"),
                    ("desk", "Control desk"),
                    ("coordinator", "Coordinator"),
                    ("issuer", "Issuer"),
                    ("member", "Syndicate member"),
                    ("investor", "Direct investor"),
                    ("trader", "Exchange trader"),
                    ("adviser", "Adviser"),
                    ("back_office", "Back office"),
                    ("compliance", "Compliance"),
                    ("client", "Client"),
                    ("auditor", "Auditor"),
                ],
                max_length=20,
            ),
        ),
    ]
