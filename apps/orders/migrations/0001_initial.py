import datetime
from decimal import Decimal

import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import apps.core.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("custody", "0003_commitments"),
        ("exchange", "0005_agency_orders"),
        ("participants", "0003_brokerage_roles"),
        ("routing", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Instruction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("limit", "Limit"),
                            ("market", "Market"),
                            ("market_protected", "Market with protection"),
                            ("market_to_limit", "Market to limit"),
                            ("best_limit", "Best limit (MPL)"),
                            ("dynamic_short", "Dynamic short sale"),
                            ("midpoint", "Midpoint"),
                            ("at_close", "At the close"),
                            ("day_average", "At the day's average"),
                            ("after_close", "After the close"),
                        ],
                        max_length=20,
                    ),
                ),
                ("qty", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("limit", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("mode", models.CharField(blank=True, max_length=10)),
                ("tif", models.CharField(default="day", max_length=3)),
                ("until", models.DateTimeField(null=True)),
                ("peak", models.BigIntegerField(null=True)),
                ("min_qty", models.BigIntegerField(null=True)),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                ("route", models.CharField(choices=[("book", "To the book"), ("desk", "To the desk")], max_length=4)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("short", models.BooleanField(default=False)),
                (
                    "method",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("hand", "Worked by hand"),
                            ("vwap", "VWAP"),
                            ("twap", "TWAP"),
                            ("participation", "Percentage of volume"),
                            ("pov", "POV"),
                            ("inline", "In line"),
                            ("take", "TAKE"),
                            ("arrival", "Arrival Price"),
                            ("iceberg", "Iceberg"),
                        ],
                        max_length=15,
                    ),
                ),
                ("folio", models.BigIntegerField()),
                ("at", models.DateTimeField()),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("new", "New order"),
                            ("amend", "Amendment"),
                            ("cancel", "Cancellation"),
                            ("global", "Global order"),
                            ("package", "Package order"),
                            ("share", "Share of a package"),
                        ],
                        max_length=10,
                    ),
                ),
                ("account", models.CharField(blank=True, max_length=20)),
                ("client_name", models.CharField(blank=True, max_length=150)),
                (
                    "client_kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("individual", "Individual"),
                            ("company", "Company"),
                            ("qualified", "Qualified investor"),
                            ("institutional", "Institutional investor"),
                            ("foreign", "Foreign financial entity"),
                            ("fund_manager", "Fund manager"),
                            ("direct", "Direct operator"),
                            ("own", "The firm itself"),
                        ],
                        max_length=15,
                    ),
                ),
                ("symbol", models.CharField(max_length=20)),
                ("classification", models.CharField(blank=True, max_length=20)),
                ("person", models.CharField(blank=True, max_length=150)),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("web", "Web"),
                            ("api", "API"),
                            ("dma", "Direct access (FIX)"),
                            ("phone", "By phone"),
                            ("letter", "By letter"),
                            ("person", "In person"),
                            ("discretion", "At the firm's discretion"),
                        ],
                        max_length=10,
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=100)),
                (
                    "ground",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("volume", "The order's volume"),
                            ("specific", "It needs specific handling"),
                            ("event", "An extraordinary event"),
                            ("client", "The client's own request"),
                        ],
                        max_length=10,
                    ),
                ),
                ("prices", models.JSONField(default=dict)),
                ("problems", models.JSONField(null=True)),
                (
                    "amends",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="changes",
                        to="orders.instruction",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Brokerage",
            fields=[
                (
                    "organisation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="brokerage",
                        serialize=False,
                        to="participants.organisation",
                    ),
                ),
                ("last_folio", models.BigIntegerField(default=0)),
                (
                    "policy",
                    models.CharField(
                        choices=[("mx", "Mexico: by folio"), ("cl", "Chile: clients first, then price and time")],
                        default="mx",
                        max_length=2,
                    ),
                ),
                ("band_pct", models.DecimalField(decimal_places=4, default=Decimal("10"), max_digits=7)),
                ("buy_protection_pct", models.DecimalField(decimal_places=4, default=Decimal("3"), max_digits=7)),
                ("sell_protection_pct", models.DecimalField(decimal_places=4, default=Decimal("-3"), max_digits=7)),
                ("sic_buy_protection_pct", models.DecimalField(decimal_places=4, default=Decimal("10"), max_digits=7)),
                (
                    "sic_sell_protection_pct",
                    models.DecimalField(decimal_places=4, default=Decimal("-10"), max_digits=7),
                ),
                ("iva_pct", models.DecimalField(decimal_places=4, default=Decimal("16"), max_digits=7)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
                    ),
                ),
                (
                    "index",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Client",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150)),
                ("tax_id", models.CharField(blank=True, max_length=20)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("individual", "Individual"),
                            ("company", "Company"),
                            ("qualified", "Qualified investor"),
                            ("institutional", "Institutional investor"),
                            ("foreign", "Foreign financial entity"),
                            ("fund_manager", "Fund manager"),
                            ("direct", "Direct operator"),
                            ("own", "The firm itself"),
                        ],
                        max_length=15,
                    ),
                ),
                ("investments", models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=18)),
                ("income_last_year", models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=18)),
                ("income_year_before", models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=18)),
                ("traded_before", models.DecimalField(decimal_places=2, default=Decimal("0"), max_digits=18)),
                ("has_tools", models.BooleanField(default=False)),
                ("declared_on", models.DateField(null=True)),
                (
                    "adviser",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "brokerage",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="clients", to="orders.brokerage"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(max_length=20)),
                ("is_discretionary", models.BooleanField(default=False)),
                ("starts_on", models.DateField()),
                ("ends_on", models.DateField(null=True)),
                ("commission_pct", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=7)),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="contract", to="custody.account"
                    ),
                ),
                (
                    "brokerage",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="contracts", to="orders.brokerage"
                    ),
                ),
                (
                    "client",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="contracts", to="orders.client"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("received", "Received"),
                            ("amended", "Amended"),
                            ("cancel_asked", "Cancellation asked for"),
                            ("grouped", "Joined a global order"),
                            ("ungrouped", "Left its global order"),
                            ("algorithm", "Algorithm"),
                            ("sent", "Sent to a venue"),
                            ("withdrawn", "Slice withdrawn"),
                            ("returned", "Came back unfilled"),
                            ("executed", "Traded"),
                            ("busted", "Trade cancelled"),
                            ("allocated", "Allocated"),
                            ("surplus", "Surplus to the firm"),
                            ("ended", "Ended"),
                        ],
                        max_length=15,
                    ),
                ),
                ("detail", models.JSONField()),
                ("prices", models.JSONField()),
                (
                    "brokerage",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="orders.brokerage",
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("limit", "Limit"),
                            ("market", "Market"),
                            ("market_protected", "Market with protection"),
                            ("market_to_limit", "Market to limit"),
                            ("best_limit", "Best limit (MPL)"),
                            ("dynamic_short", "Dynamic short sale"),
                            ("midpoint", "Midpoint"),
                            ("at_close", "At the close"),
                            ("day_average", "At the day's average"),
                            ("after_close", "After the close"),
                        ],
                        max_length=20,
                    ),
                ),
                ("qty", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("limit", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("mode", models.CharField(blank=True, max_length=10)),
                ("tif", models.CharField(default="day", max_length=3)),
                ("until", models.DateTimeField(null=True)),
                ("peak", models.BigIntegerField(null=True)),
                ("min_qty", models.BigIntegerField(null=True)),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                ("route", models.CharField(choices=[("book", "To the book"), ("desk", "To the desk")], max_length=4)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ("short", models.BooleanField(default=False)),
                (
                    "method",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("hand", "Worked by hand"),
                            ("vwap", "VWAP"),
                            ("twap", "TWAP"),
                            ("participation", "Percentage of volume"),
                            ("pov", "POV"),
                            ("inline", "In line"),
                            ("take", "TAKE"),
                            ("arrival", "Arrival Price"),
                            ("iceberg", "Iceberg"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "instruction",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="order",
                        serialize=False,
                        to="orders.instruction",
                    ),
                ),
                (
                    "modality",
                    models.CharField(
                        choices=[
                            ("individual", "Individual order"),
                            ("global", "Global order"),
                            ("package", "Package order"),
                        ],
                        default="individual",
                        max_length=10,
                    ),
                ),
                ("turn", models.BigIntegerField()),
                ("rank", models.PositiveSmallIntegerField()),
                ("changed_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                ("bound", models.DecimalField(decimal_places=4, max_digits=14)),
                ("accrued", models.DecimalField(decimal_places=4, max_digits=14)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("held", "Waiting for the market"),
                            ("waiting", "At the desk"),
                            ("working", "In the market"),
                            ("filled", "Filled"),
                            ("cancelled", "Cancelled"),
                            ("expired", "Expired"),
                            ("rejected", "Rejected"),
                        ],
                        max_length=10,
                    ),
                ),
                ("is_started", models.BooleanField(default=False)),
                ("ending", models.CharField(blank=True, max_length=30)),
                ("executed", models.BigIntegerField(default=0)),
                ("filled", models.BigIntegerField(default=0)),
                ("value", apps.core.columns.WholeField(default=0)),
                ("out", models.BigIntegerField(default=0)),
                ("committed", apps.core.columns.WholeField(default=0)),
                ("due_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.AddField(
            model_name="instruction",
            name="brokerage",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="instructions",
                to="orders.brokerage",
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="by",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="contract",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="instructions",
                to="orders.contract",
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="security",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="custody.security",
            ),
        ),
        migrations.AddField(
            model_name="instruction",
            name="venue",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="exchange.venue",
            ),
        ),
        migrations.CreateModel(
            name="Leg",
            fields=[
                (
                    "sent",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="exchange.order",
                    ),
                ),
                (
                    "why",
                    models.CharField(
                        choices=[
                            ("price", "Best price"),
                            ("volume", "Same price, and enough volume"),
                            ("tie", "A tie, settled by the draw"),
                            ("draw", "Passive, by the SOR-MA5 draw"),
                            ("only", "The only venue that could take it"),
                            ("named", "The venue that was named"),
                        ],
                        max_length=10,
                    ),
                ),
                ("is_take", models.BooleanField()),
                ("open_qty", models.BigIntegerField()),
                ("filled", models.BigIntegerField(default=0)),
                ("last_number", models.BigIntegerField(default=0)),
                ("command_id", models.BigIntegerField(null=True)),
                ("asked_at", models.DateTimeField(null=True)),
                (
                    "decision",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="legs",
                        to="routing.decision",
                    ),
                ),
                (
                    "listing",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="exchange.listing",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Execution",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("qty", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14)),
                (
                    "listing",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="exchange.listing",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="orders.execution",
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="exchange.trade",
                    ),
                ),
                (
                    "leg",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="executions",
                        to="orders.leg",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Person",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150)),
                (
                    "capacity",
                    models.CharField(
                        choices=[("holder", "Holder"), ("co_holder", "Co-holder"), ("attorney", "Attorney")],
                        max_length=10,
                    ),
                ),
                ("is_active", models.BooleanField(default=True)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="people", to="orders.contract"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Slice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("limit", "Limit"),
                            ("market", "Market"),
                            ("market_protected", "Market with protection"),
                            ("market_to_limit", "Market to limit"),
                            ("best_limit", "Best limit (MPL)"),
                            ("dynamic_short", "Dynamic short sale"),
                            ("midpoint", "Midpoint"),
                            ("at_close", "At the close"),
                            ("day_average", "At the day's average"),
                            ("after_close", "After the close"),
                        ],
                        max_length=20,
                    ),
                ),
                ("qty", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("limit", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("mode", models.CharField(blank=True, max_length=10)),
                ("tif", models.CharField(default="day", max_length=3)),
                ("until", models.DateTimeField(null=True)),
                ("peak", models.BigIntegerField(null=True)),
                ("min_qty", models.BigIntegerField(null=True)),
                ("at", models.DateTimeField()),
                ("bound", models.DecimalField(decimal_places=4, max_digits=14)),
                ("executed", models.BigIntegerField(default=0)),
                ("misses", models.PositiveSmallIntegerField(default=0)),
                ("ending", models.CharField(blank=True, max_length=30)),
                ("is_open", models.BooleanField(default=True)),
                (
                    "by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "venue",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="exchange.venue",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="leg",
            name="slice",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="legs",
                to="orders.slice",
            ),
        ),
        migrations.CreateModel(
            name="Udi",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("value", models.DecimalField(decimal_places=6, max_digits=12)),
                (
                    "brokerage",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="udis", to="orders.brokerage"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Classification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "liquidity",
                    models.CharField(
                        choices=[
                            ("high", "High liquidity"),
                            ("medium", "Medium liquidity"),
                            ("low", "Low liquidity"),
                            ("minimal", "Minimal liquidity"),
                            ("none", "No liquidity"),
                        ],
                        default="high",
                        max_length=10,
                    ),
                ),
                ("is_sic", models.BooleanField(default=False)),
                ("is_restricted", models.BooleanField(default=False)),
                (
                    "brokerage",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="classifications",
                        to="orders.brokerage",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("brokerage", "security"), name="one_classification_each")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="client",
            constraint=models.UniqueConstraint(
                condition=models.Q(("tax_id", ""), _negated=True),
                fields=("brokerage", "tax_id"),
                name="one_client_per_tax_id",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.UniqueConstraint(fields=("brokerage", "number"), name="one_contract_per_number"),
        ),
        migrations.CreateModel(
            name="Strategy",
            fields=[
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="strategy",
                        serialize=False,
                        to="orders.order",
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("hand", "Worked by hand"),
                            ("vwap", "VWAP"),
                            ("twap", "TWAP"),
                            ("participation", "Percentage of volume"),
                            ("pov", "POV"),
                            ("inline", "In line"),
                            ("take", "TAKE"),
                            ("arrival", "Arrival Price"),
                            ("iceberg", "Iceberg"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("running", "Running"), ("paused", "Paused"), ("stopped", "Stopped")], max_length=10
                    ),
                ),
                ("began_at", models.DateTimeField()),
                ("arrival", models.DecimalField(decimal_places=4, max_digits=14)),
                ("starts", models.DateTimeField()),
                ("ends", models.DateTimeField()),
                ("base", models.BigIntegerField()),
                ("interval", models.DurationField(default=datetime.timedelta(seconds=60))),
                ("rate_pct", models.DecimalField(decimal_places=2, max_digits=4, null=True)),
                ("urgency", models.PositiveSmallIntegerField(default=2)),
                ("peak", models.BigIntegerField(null=True)),
                ("curve", models.JSONField(default=list)),
                ("counted", models.BigIntegerField(default=0)),
                ("seen", models.JSONField(default=dict)),
            ],
        ),
        migrations.AddField(
            model_name="slice",
            name="order",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="slices",
                to="orders.order",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="brokerage",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="orders",
                to="orders.brokerage",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="by",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="contract",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="orders",
                to="orders.contract",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="group",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="members",
                to="orders.order",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="security",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="custody.security",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="venue",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="exchange.venue",
            ),
        ),
        migrations.AddField(
            model_name="leg",
            name="order",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="legs",
                to="orders.order",
            ),
        ),
        migrations.AddField(
            model_name="execution",
            name="order",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="executions",
                to="orders.order",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="order",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="orders.order",
            ),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["contract", "id"], name="instructions_by_contract"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["brokerage", "at"], name="instructions_by_time"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(fields=["brokerage", "symbol", "folio"], name="instructions_by_symbol"),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(
                condition=models.Q(("amends__isnull", False)), fields=["amends"], name="changes_by_order"
            ),
        ),
        migrations.AddIndex(
            model_name="instruction",
            index=models.Index(
                condition=models.Q(("problems__isnull", False)), fields=["brokerage", "folio"], name="refused_ones"
            ),
        ),
        migrations.AddConstraint(
            model_name="instruction",
            constraint=models.UniqueConstraint(fields=("brokerage", "folio"), name="each_folio_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instruction",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="8487da897d297f5a03ee1f25eb6388e518d9b0b5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f46cf",
                    table="orders_instruction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="instruction",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="f200bf5476abd608f516c4a0375d9858d7935740",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_27447",
                    table="orders_instruction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="udi",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e9572ce047866f75ad0fe561e983a4ac7a1b1c5f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_5933d",
                    table="orders_udi",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="udi",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="ca554502287b15ecd2884ed08398d59be68ef9a6",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_dbfcf",
                    table="orders_udi",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="strategy",
            name="by",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddIndex(
            model_name="slice",
            index=models.Index(fields=["order", "id"], name="slices_by_order"),
        ),
        migrations.AddIndex(
            model_name="slice",
            index=models.Index(condition=models.Q(("is_open", True)), fields=["order"], name="open_slices"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status__in", ("held", "waiting", "working"))),
                fields=["brokerage", "security", "side"],
                name="live_orders",
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "held")), fields=["brokerage", "security", "turn"], name="held_orders"
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status__in", ("held", "waiting", "working"))),
                fields=["contract", "security", "side"],
                name="live_by_contract",
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["contract", "changed_at"], name="orders_by_contract"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(condition=models.Q(("due_at__isnull", False)), fields=["due_at"], name="orders_due"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(condition=models.Q(("group__isnull", False)), fields=["group"], name="orders_by_group"),
        ),
        migrations.AddIndex(
            model_name="leg",
            index=models.Index(fields=["order"], name="legs_by_order"),
        ),
        migrations.AddIndex(
            model_name="leg",
            index=models.Index(fields=["decision"], name="legs_by_decision"),
        ),
        migrations.AddIndex(
            model_name="leg",
            index=models.Index(condition=models.Q(("open_qty__gt", 0)), fields=["slice"], name="open_legs"),
        ),
        migrations.AddIndex(
            model_name="execution",
            index=models.Index(fields=["order", "id"], name="executions_by_order"),
        ),
        migrations.AddConstraint(
            model_name="execution",
            constraint=models.UniqueConstraint(
                fields=("leg", "trade", "reverses"), name="each_execution_once", nulls_distinct=False
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="execution",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c7eb53ddab62758d8a40564faaf5f082079e0c76",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c0556",
                    table="orders_execution",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="execution",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="9aa7833d462722f4dbccfeedcf030392ab9d2458",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_816bf",
                    table="orders_execution",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["order", "id"], name="events_by_order"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["brokerage", "id"], name="events_by_brokerage"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="event",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b41300aed7a5a552bee3fb59782a0e6a3725eb71",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_13408",
                    table="orders_event",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="event",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="52f7066a3fbd6d0e1b91b026afdd1cee7a5134ed",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_446e0",
                    table="orders_event",
                    when="BEFORE",
                ),
            ),
        ),
    ]
