import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0001_initial"),
        ("exchange", "0003_register_securities"),
    ]

    operations = [
        migrations.AlterField(
            model_name="listing",
            name="listed_on",
            field=models.DateField(),
        ),
        migrations.AlterField(
            model_name="listing",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="listings", to="custody.security"
            ),
        ),
    ]
