import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("bids", "0005_take_bids_within_limits"),
        ("clients", "0001_initial"),
        ("convocatorias", "0008_terms_of_any_note"),
        ("participants", "0009_permissions"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Dispatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sets", models.JSONField()),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Alarm",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("closes_at", models.DateTimeField()),
                ("is_after_close", models.BooleanField()),
                (
                    "auction",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="convocatorias.auction",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("auction", "organisation", "closes_at", "is_after_close"), name="each_alarm_once"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="PadOrder",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=64)),
                ("ticker", models.CharField(blank=True, max_length=40)),
                ("amount", models.CharField(blank=True, max_length=60)),
                ("percent", models.CharField(blank=True, max_length=60)),
                ("rate", models.CharField(blank=True, max_length=60)),
                ("client", models.CharField(blank=True, max_length=200)),
                ("reference", models.CharField(blank=True, max_length=100)),
                ("caller", models.CharField(blank=True, max_length=150)),
                ("is_free_text", models.BooleanField(default=False)),
                ("value", models.DecimalField(decimal_places=2, default=0, max_digits=24)),
                ("called_at", models.DateTimeField()),
                ("page", models.CharField(blank=True, max_length=64)),
                ("turn", models.PositiveIntegerField(default=0)),
                ("is_discarded", models.BooleanField(default=False)),
                ("set_id", models.UUIDField(null=True)),
                ("place", models.PositiveSmallIntegerField(null=True)),
                (
                    "auction",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="convocatorias.auction",
                    ),
                ),
                (
                    "changed_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "held",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="bids.heldset",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "registered_client",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="clients.registeredclient",
                    ),
                ),
                (
                    "taken_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["organisation", "auction"], name="orders_by_auction"),
                    models.Index(fields=["organisation", "called_at"], name="orders_by_call"),
                ],
                "constraints": [models.UniqueConstraint(fields=("organisation", "key"), name="one_order_per_row")],
            },
        ),
    ]
