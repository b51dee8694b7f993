from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("bids", "0005_take_bids_within_limits"),
        ("clients", "0001_initial"),
        ("convocatorias", "0012_shares_and_extensions"),
        ("participants", "0010_administrators"),
    ]

    operations = [
        migrations.AlterField(
            model_name="bid",
            name="rate_bp",
            field=models.SmallIntegerField(null=True),
        ),
        migrations.AddConstraint(
            model_name="bid",
            constraint=models.CheckConstraint(
                condition=models.Q(("rate_bp__isnull", False), ("percent__isnull", True), _connector="OR"),
                name="percentage_has_a_rate",
            ),
        ),
    ]
