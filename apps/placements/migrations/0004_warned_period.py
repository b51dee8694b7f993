from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("placements", "0003_withdrawn"),
    ]

    operations = [
        migrations.AddField(
            model_name="placement",
            name="warned_period",
            field=models.PositiveSmallIntegerField(db_default=0, default=0),
        ),
    ]
