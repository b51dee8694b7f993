import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0007_incidents"),
    ]

    operations = [
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14)),
                ("last_number", models.BigIntegerField()),
            ],
        ),
        migrations.AddField(
            model_name="special",
            name="awaits_notice",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="special",
            name="filed_price",
            field=models.DecimalField(decimal_places=4, max_digits=14, null=True),
        ),
        migrations.AddField(
            model_name="special",
            name="filed_qty",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="special",
            name="is_lapsed",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddIndex(
            model_name="special",
            index=models.Index(condition=models.Q(("awaits_notice", True)), fields=["id"], name="specials_to_tell"),
        ),
        migrations.AddField(
            model_name="adjustment",
            name="listing",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="adjustments",
                to="exchange.listing",
            ),
        ),
        migrations.AddIndex(
            model_name="adjustment",
            index=models.Index(fields=["listing", "at"], name="adjustments_in_order"),
        ),
    ]
