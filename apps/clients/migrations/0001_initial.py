import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("custody", "0009_earlier_payouts"),
        ("participants", "0009_permissions"),
    ]

    operations = [
        migrations.CreateModel(
            name="RegisteredClient",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=120)),
                ("folded_name", models.CharField(max_length=200)),
                ("contract", models.CharField(blank=True, max_length=20)),
                ("rfc", models.CharField(blank=True, max_length=20)),
                ("is_active", models.BooleanField(default=True)),
                (
                    "account",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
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
        ),
        migrations.CreateModel(
            name="ClientLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("band", models.PositiveSmallIntegerField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=17)),
                (
                    "issuer",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "client",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="limits",
                        to="clients.registeredclient",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="registeredclient",
            constraint=models.UniqueConstraint(
                fields=("organisation", "folded_name", "contract"), name="one_entry_per_name"
            ),
        ),
        migrations.AddConstraint(
            model_name="registeredclient",
            constraint=models.UniqueConstraint(
                condition=models.Q(("contract", ""), _negated=True),
                fields=("organisation", "contract"),
                name="one_entry_per_contract",
            ),
        ),
        migrations.AddConstraint(
            model_name="clientlimit",
            constraint=models.UniqueConstraint(
                fields=("client", "issuer", "band"), name="each_limit_once", nulls_distinct=False
            ),
        ),
        migrations.AddConstraint(
            model_name="clientlimit",
            constraint=models.CheckConstraint(
                condition=models.Q(("issuer", None), ("band", None), _connector="OR"), name="by_issuer_or_by_band"
            ),
        ),
        migrations.AddConstraint(
            model_name="clientlimit",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gte", 0)), name="client_limit_not_negative"),
        ),
    ]
