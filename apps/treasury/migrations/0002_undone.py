from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("treasury", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="load",
            name="state",
            field=models.CharField(
                choices=[
                    ("pending", "Awaiting the operator"),
                    ("loaded", "Loaded"),
                    ("declined", "Declined"),
                    ("withdrawn", "Withdrawn"),
                    ("undone", "Undone"),
                ],
                default="pending",
                max_length=10,
            ),
        ),
    ]
