from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0012_settling_outside"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="settlement",
            index=models.Index(condition=models.Q(("status", "settled")), fields=["closed_at"], name="settled_by_time"),
        ),
        migrations.AddIndex(
            model_name="settlement",
            index=models.Index(
                condition=models.Q(("status", "settled")), fields=["owned_from"], name="settled_by_ownership"
            ),
        ),
    ]
