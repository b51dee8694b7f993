from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("servicing", "0002_earlier_notes_and_tax_years"),
    ]

    operations = [
        migrations.AddField(
            model_name="deferredtax",
            name="is_outside",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="taxline",
            name="is_outside",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
