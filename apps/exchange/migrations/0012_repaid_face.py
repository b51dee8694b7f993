from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0011_venue_order"),
    ]

    operations = [
        migrations.AddField(
            model_name="listing",
            name="face",
            field=models.DecimalField(decimal_places=20, max_digits=27, null=True),
        ),
        migrations.AddField(
            model_name="listing",
            name="face_changed_at",
            field=models.DateTimeField(null=True),
        ),
    ]
