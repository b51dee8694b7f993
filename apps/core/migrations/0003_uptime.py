from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_clock"),
    ]

    operations = [
        migrations.CreateModel(
            name="Uptime",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("began", models.DateTimeField()),
                ("ended", models.DateTimeField()),
                ("last_pulse", models.DateTimeField()),
            ],
        ),
    ]
