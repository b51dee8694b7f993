import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("bids", "0003_warnings_and_limit"),
        ("clients", "0001_initial"),
        ("convocatorias", "0008_terms_of_any_note"),
        ("participants", "0009_permissions"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FirmLimits",
            fields=[
                (
                    "organisation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="participants.organisation",
                    ),
                ),
                ("per_bid", models.DecimalField(decimal_places=2, max_digits=17, null=True)),
                ("per_user_day", models.DecimalField(decimal_places=2, max_digits=17, null=True)),
                ("per_issuer", models.DecimalField(decimal_places=2, max_digits=17, null=True)),
                ("per_day", models.DecimalField(decimal_places=2, max_digits=17, null=True)),
                ("release_above", models.DecimalField(decimal_places=2, max_digits=17, null=True)),
                ("by_user", models.JSONField(default=dict)),
                ("by_issuer", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="HeldSet",
            fields=[
                (
                    "channel",
                    models.CharField(
                        choices=[("web", "Online"), ("phone", "Phone"), ("email", "E-mail")], max_length=10
                    ),
                ),
                ("is_by_api", models.BooleanField(db_default=False, default=False)),
                ("caller", models.CharField(blank=True, max_length=150)),
                ("reference", models.CharField(blank=True, max_length=150)),
                ("warnings", models.JSONField(db_default=[], default=list)),
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("bids", models.JSONField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=24)),
                ("held_at", models.DateTimeField()),
                ("evidence_name", models.CharField(blank=True, db_default="", max_length=150)),
                ("evidence", models.BinaryField(null=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("awaiting_release", "Awaiting release"),
                            ("released", "Released"),
                            ("declined", "Declined"),
                            ("lapsed", "Lapsed"),
                        ],
                        db_default="awaiting_release",
                        max_length=20,
                    ),
                ),
                ("warned_of", models.DateTimeField(null=True)),
                ("ended_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Turnover",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("user_id", models.BigIntegerField()),
                ("is_rehearsal", models.BooleanField()),
                ("bids", models.PositiveIntegerField()),
                ("amount", models.DecimalField(decimal_places=2, max_digits=24)),
            ],
        ),
        migrations.AddField(
            model_name="bid",
            name="reference",
            field=models.CharField(blank=True, db_default="", max_length=60),
        ),
        migrations.AddField(
            model_name="bid",
            name="registered_client",
            field=models.ForeignKey(
                db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, to="clients.registeredclient"
            ),
        ),
        migrations.AddField(
            model_name="submission",
            name="is_by_api",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="submission",
            name="released_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddIndex(
            model_name="bid",
            index=models.Index(
                condition=models.Q(("registered_client__isnull", False)),
                fields=["registered_client", "auction"],
                name="bids_by_client",
            ),
        ),
        migrations.AddField(
            model_name="heldset",
            name="auction",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="convocatorias.auction",
            ),
        ),
        migrations.AddField(
            model_name="heldset",
            name="ended_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="heldset",
            name="organisation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
            ),
        ),
        migrations.AddField(
            model_name="heldset",
            name="user",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="turnover",
            name="auction",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, to="convocatorias.auction"
            ),
        ),
        migrations.AddField(
            model_name="turnover",
            name="organisation",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, to="participants.organisation"
            ),
        ),
        migrations.AddIndex(
            model_name="heldset",
            index=models.Index(
                condition=models.Q(("state", "awaiting_release")), fields=["auction"], name="waiting_sets"
            ),
        ),
        migrations.AddConstraint(
            model_name="turnover",
            constraint=models.UniqueConstraint(
                fields=("organisation", "day", "user_id", "auction"), name="one_turnover_each"
            ),
        ),
    ]
