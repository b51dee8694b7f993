from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0009_earlier_payouts"),
    ]

    operations = [
        migrations.AddField(
            model_name="cebur",
            name="loaded_on",
            field=models.DateField(null=True),
        ),
    ]
