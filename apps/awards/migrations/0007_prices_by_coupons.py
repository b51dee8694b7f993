from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("awards", "0006_delete_pulse"),
    ]

    operations = [
        migrations.AddField(
            model_name="result",
            name="accrued",
            field=models.DecimalField(decimal_places=6, max_digits=18, null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="conditions",
            field=models.JSONField(null=True),
        ),
    ]
