from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0012_repaid_face"),
    ]

    operations = [
        migrations.AddField(
            model_name="listing",
            name="first_rate",
            field=models.DecimalField(decimal_places=6, max_digits=12, null=True),
        ),
        migrations.AddField(
            model_name="listing",
            name="ranged_on",
            field=models.DateField(null=True),
        ),
    ]
