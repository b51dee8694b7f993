import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import apps.core.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("custody", "0001_initial"),
        ("exchange", "0004_listed_security"),
        ("participants", "0002_trader"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Cursor",
            fields=[
                (
                    "listing",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="cleared",
                        serialize=False,
                        to="exchange.listing",
                    ),
                ),
                ("number", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Action",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("cash_dividend", "Cash dividend"),
                            ("stock_dividend", "Stock dividend"),
                            ("subscription", "Subscription"),
                            ("exchange", "Exchange of titles"),
                            ("split", "Split"),
                            ("reverse_split", "Reverse split"),
                            ("reimbursement", "Reimbursement"),
                            ("spin_off", "Spin-off"),
                            ("merger", "Merger"),
                            ("distribution", "Distribution of shares"),
                        ],
                        max_length=15,
                    ),
                ),
                ("old", models.BigIntegerField(null=True)),
                ("new", models.BigIntegerField(null=True)),
                ("amount", models.DecimalField(decimal_places=8, max_digits=18, null=True)),
                ("declared_as", models.CharField(blank=True, max_length=40)),
                ("ex_date", models.DateField()),
                ("exercise_date", models.DateField()),
                ("last_day", models.DateField(null=True)),
                ("is_tradable", models.BooleanField(default=False)),
                ("announced_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("announced", "Announced"),
                            ("adjusting", "Being applied"),
                            ("applied", "Applied"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        db_index=True,
                        default="announced",
                        max_length=10,
                    ),
                ),
                ("withdrawal", models.CharField(blank=True, max_length=300)),
                ("started_at", models.DateTimeField(null=True)),
                (
                    "commands",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), default=list, size=None
                    ),
                ),
                ("base_price", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("adjusted_price", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="actions", to="custody.security"
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("agreement", "By agreement"),
                            ("error", "An error in the order"),
                            ("failure", "A failure of the exchange"),
                        ],
                        max_length=10,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("reason", models.CharField(max_length=300)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("proposed", "Awaiting the counterparty"),
                            ("requested", "Awaiting the exchange"),
                            ("reviewing", "Under review"),
                            ("cancelled", "Trades cancelled"),
                            ("upheld", "The trades stand"),
                            ("declined", "Declined"),
                            ("withdrawn", "Withdrawn"),
                            ("lapsed", "Lapsed"),
                        ],
                        max_length=10,
                    ),
                ),
                ("deadline", models.DateTimeField(db_index=True, null=True)),
                ("closed_at", models.DateTimeField(null=True)),
                ("ruling", models.CharField(blank=True, max_length=300)),
                ("fee", apps.core.columns.WholeField(default=0)),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                ("parties", models.ManyToManyField(related_name="+", to="participants.organisation")),
                (
                    "requester",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                ("trades", models.ManyToManyField(related_name="reviews", to="exchange.trade")),
                (
                    "venue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="exchange.venue"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Warrant",
            fields=[
                (
                    "security",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="warrant",
                        serialize=False,
                        to="custody.security",
                    ),
                ),
                ("is_call", models.BooleanField()),
                ("strike", models.DecimalField(decimal_places=8, max_digits=30)),
                ("ratio", models.DecimalField(decimal_places=8, max_digits=30)),
                ("expires_on", models.DateField()),
                (
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="warrants", to="custody.security"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Exercise",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("titles", apps.core.columns.WholeField()),
                ("day", models.DateField()),
                ("strike", models.DecimalField(decimal_places=8, max_digits=30)),
                ("ratio", models.DecimalField(decimal_places=8, max_digits=30)),
                ("close", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("cash", apps.core.columns.WholeField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
                    ),
                ),
                (
                    "warrant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="exercises", to="clearing.warrant"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="WarrantAdjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("strike", models.DecimalField(decimal_places=8, max_digits=30)),
                ("ratio", models.DecimalField(decimal_places=8, max_digits=30)),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="adjustments", to="clearing.action"
                    ),
                ),
                (
                    "warrant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="adjustments", to="clearing.warrant"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="warrantadjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="62eed0fe45ff4cfed46d87cbe56ad57ed05694e2",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_18903",
                    table="clearing_warrantadjustment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="warrantadjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="6e382c3facc2a6efe8079f7765b050280995c03b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_30171",
                    table="clearing_warrantadjustment",
                    when="BEFORE",
                ),
            ),
        ),
    ]
