import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0006_calls_and_notice"),
    ]

    operations = [
        migrations.CreateModel(
            name="Incident",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("is_stopped", models.BooleanField()),
                ("detail", models.TextField()),
                ("is_told", models.BooleanField(default=False)),
                ("partition", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="exchange.partition")),
            ],
        ),
    ]
