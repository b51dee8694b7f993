from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("awards", "0003_tallies")]

    operations = [
        migrations.CreateModel(
            name="Pulse",
            fields=[
                ("id", models.BooleanField(default=True, primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
            ],
        ),
    ]
