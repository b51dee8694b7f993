import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0005_agency_orders"),
    ]

    operations = [
        migrations.AddField(
            model_name="membership",
            name="is_market_maker",
            field=models.BooleanField(db_default=True, default=True),
        ),
        migrations.CreateModel(
            name="AuctionCall",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField(db_index=True)),
                ("base", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("reason", models.CharField(max_length=300)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("announced", "Called"),
                            ("started", "Begun"),
                            ("withdrawn", "Withdrawn"),
                            ("missed", "Not held"),
                        ],
                        db_index=True,
                        max_length=10,
                    ),
                ),
                (
                    "listing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="calls", to="exchange.listing"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LimitChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("limits", models.JSONField()),
                ("starts_on", models.DateField()),
                (
                    "listing",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="exchange.listing"
                    ),
                ),
                (
                    "venue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="exchange.venue"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("venue", "listing"), name="one_limit_change_each", nulls_distinct=False
                    )
                ],
            },
        ),
    ]
