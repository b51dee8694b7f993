from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("convocatorias", "0004_desk_contact"),
    ]

    operations = [
        migrations.AlterField(
            model_name="auction",
            name="tie",
            field=models.CharField(
                choices=[("prorata", "Pro rata"), ("peps", "PEPS (first in, first served)")], max_length=10
            ),
        ),
    ]
