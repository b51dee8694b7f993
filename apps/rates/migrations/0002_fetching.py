from django.db import migrations, models

import apps.rates.models


class Migration(migrations.Migration):
    dependencies = [
        ("rates", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Fetcher",
            fields=[
                ("id", models.BooleanField(default=True, primary_key=True, serialize=False)),
                ("due_at", models.DateTimeField()),
                ("blocked_until", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("added", models.PositiveIntegerField(default=0)),
                ("stored_problems", models.JSONField(default=list)),
                ("told_on", models.DateField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="HeldValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reference", models.CharField(max_length=20)),
                ("day", models.DateField()),
                ("rate", apps.rates.models.AsPublishedField(decimal_places=6, max_digits=12)),
                ("is_dismissed", models.BooleanField(default=False)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("reference", "day"), name="one_held_value_a_day")],
            },
        ),
    ]
