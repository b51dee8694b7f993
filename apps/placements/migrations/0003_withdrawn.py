from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("placements", "0002_earlier_auctions"),
    ]

    operations = [
        migrations.AlterField(
            model_name="placement",
            name="state",
            field=models.CharField(
                choices=[
                    ("filed", "Awaiting the exchange"),
                    ("declined", "Declined"),
                    ("withdrawn", "Withdrawn"),
                    ("placed", "Placed"),
                    ("matured", "Matured"),
                ],
                max_length=10,
            ),
        ),
    ]
