import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("convocatorias", "0012_shares_and_extensions"),
        ("custody", "0009_earlier_payouts"),
    ]

    operations = [
        migrations.AddField(
            model_name="auction",
            name="acceleration_events",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="auction",
            name="guarantee",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="auction",
            name="place_of_payment",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="auction",
            name="use_of_proceeds",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="auction",
            name="wanted_issue_number",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="wanted_ticker",
            field=models.CharField(blank=True, db_default="", default="", max_length=20),
        ),
        migrations.CreateModel(
            name="EarlierIssue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("ticker", models.CharField(max_length=20, unique=True)),
                ("isin", models.CharField(blank=True, max_length=12)),
                ("issue_number", models.PositiveIntegerField(null=True)),
                ("pesos", models.DecimalField(decimal_places=2, max_digits=15)),
                (
                    "note",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="earlier_issue",
                        to="custody.cebur",
                    ),
                ),
                (
                    "programme",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="earlier_issues",
                        to="convocatorias.programme",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="IssueCost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=80)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("flat", "Flat, in pesos"),
                            ("percent", "Percent of the amount"),
                            ("yearly", "Percent a year"),
                        ],
                        max_length=10,
                    ),
                ),
                ("figure", models.DecimalField(decimal_places=6, max_digits=19)),
                ("iva_percent", models.DecimalField(decimal_places=2, max_digits=4)),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="costs", to="convocatorias.auction"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150)),
                ("content", models.BinaryField()),
                ("size", models.PositiveIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                ("is_for_aviso", models.BooleanField()),
                (
                    "auction",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="attachments",
                        to="convocatorias.auction",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("auction", "sha256"), name="each_attachment_once")],
            },
        ),
    ]
