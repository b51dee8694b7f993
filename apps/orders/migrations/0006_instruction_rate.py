from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("orders", "0005_contracts_in_the_register"),
    ]

    operations = [
        migrations.AddField(
            model_name="instruction",
            name="rate",
            field=models.DecimalField(decimal_places=6, max_digits=12, null=True),
        ),
    ]
