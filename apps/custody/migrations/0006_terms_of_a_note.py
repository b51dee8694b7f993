"""A note keeps all its terms, and those placed so far keep the conventions that they were published with.

Their tables take no updates, so each new column is filled by changing its type, which rewrites the table.
"""

from django.db import migrations, models

FILL_TERMS = """
    ALTER TABLE custody_note ALTER COLUMN stored_terms TYPE jsonb USING jsonb_build_object(
        'issue_date', to_char(issue_date, 'YYYY-MM-DD'),
        'days', maturity_date - issue_date,
        'basis', CASE WHEN coupon_days IS NULL THEN 'discount' ELSE 'yield' END,
        'coupon_days', coupon_days,
        'rate', rate::text,
        'reference', reference,
        'fixing', 'advance',
        'lookback', 1,
        'rate_decimals', 4,
        'rounds_accrued', false
    )
"""
FILL_PAID_ON = "ALTER TABLE custody_period ALTER COLUMN paid_on TYPE date USING ends"


class Migration(migrations.Migration):
    dependencies = [("custody", "0005_awaits_notice")]

    operations = [
        migrations.AlterModelTable("note", "custody_note"),
        migrations.RenameModel("Note", "Cebur"),
        migrations.AddField("cebur", "stored_terms", models.JSONField(null=True)),
        migrations.RunSQL(FILL_TERMS),
        migrations.AlterField("cebur", "stored_terms", models.JSONField()),
        migrations.RemoveField("cebur", "coupon_days"),
        migrations.RemoveField("cebur", "rate"),
        migrations.AlterField("cebur", "reference", models.CharField(blank=True, max_length=20)),
        migrations.AddField("period", "paid_on", models.DateField(null=True)),
        migrations.RunSQL(FILL_PAID_ON),
        migrations.AlterField("period", "paid_on", models.DateField()),
        migrations.AlterField("period", "rate", models.DecimalField(decimal_places=6, max_digits=10)),
    ]
