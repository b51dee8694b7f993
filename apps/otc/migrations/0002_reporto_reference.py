from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("otc", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name=name,
            name="reporto_reference",
            field=models.DecimalField(decimal_places=6, max_digits=18, null=True),
        )
        for name in ("ticket", "trade")
    ]
