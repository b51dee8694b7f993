from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("placements", "0005_filing_adjustments"),
        ("servicing", "0002_earlier_notes_and_tax_years"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="placement",
            name="alerted_period",
        ),
        migrations.RemoveField(
            model_name="placement",
            name="warned_period",
        ),
    ]
