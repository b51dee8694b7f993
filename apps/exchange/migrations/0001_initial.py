import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0002_trader"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Listing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("symbol", models.CharField(max_length=20)),
                ("name", models.CharField(max_length=150)),
                ("kind", models.CharField(choices=[("equity", "Equity"), ("cebur", "CEBUR")], max_length=10)),
                ("parameters", models.JSONField(default=dict)),
            ],
            options={
                "ordering": ["venue_id", "symbol"],
            },
        ),
        migrations.CreateModel(
            name="Partition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField()),
                ("session", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Rejection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.CharField(max_length=30)),
                ("field", models.CharField(blank=True, max_length=30)),
            ],
        ),
        migrations.CreateModel(
            name="Venue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=10, unique=True)),
                ("name", models.CharField(max_length=100)),
                ("time_zone", models.CharField(max_length=50)),
                ("opens", models.TimeField()),
                ("closes", models.TimeField()),
                ("preopen_minutes", models.PositiveSmallIntegerField()),
                ("after_close_minutes", models.PositiveSmallIntegerField()),
                ("is_always_open", models.BooleanField(default=False)),
                ("parameters", models.JSONField(default=dict)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Quote",
            fields=[
                (
                    "listing",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="quote",
                        serialize=False,
                        to="exchange.listing",
                    ),
                ),
                ("data", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("created_at", models.DateTimeField()),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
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
                ("tif", models.CharField(max_length=3)),
                ("mode", models.CharField(blank=True, max_length=10)),
                ("peak", models.BigIntegerField(null=True)),
                ("price", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("limit", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("min_qty", models.BigIntegerField(null=True)),
                ("until", models.DateTimeField(null=True)),
                ("short_for", models.CharField(blank=True, max_length=15)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Sent"),
                            ("open", "In the book"),
                            ("filled", "Filled"),
                            ("cancelled", "Cancelled"),
                            ("rejected", "Rejected"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=30)),
                ("folio", models.BigIntegerField(null=True)),
                ("standing_price", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("open_qty", models.BigIntegerField()),
                ("filled", models.BigIntegerField(default=0)),
                (
                    "listing",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="orders",
                        to="exchange.listing",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="listing",
            name="partition",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="listings", to="exchange.partition"
            ),
        ),
        migrations.CreateModel(
            name="Inbox",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("command", models.TextField()),
                (
                    "partition",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="exchange.partition",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.BigIntegerField()),
                ("version", models.PositiveSmallIntegerField()),
                ("day", models.DateField()),
                ("commands", models.TextField()),
                ("events", models.TextField()),
                (
                    "partition",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="batches",
                        to="exchange.partition",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SetAside",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("command", models.TextField()),
                ("error", models.TextField()),
                ("is_told", models.BooleanField(default=False)),
                ("partition", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="exchange.partition")),
            ],
        ),
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.BigIntegerField()),
                ("day", models.DateField(null=True)),
                ("state", models.TextField()),
                (
                    "partition",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="snapshots",
                        to="exchange.partition",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Trade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.BigIntegerField()),
                ("at", models.DateTimeField()),
                ("qty", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("lit", "Continuous"),
                            ("auction", "Auction"),
                            ("midpoint", "Midpoint"),
                            ("at_close", "At the close"),
                            ("day_average", "At the day's average"),
                            ("after_close", "After the close"),
                        ],
                        max_length=15,
                    ),
                ),
                ("sets_price", models.BooleanField()),
                ("short_for", models.CharField(blank=True, max_length=15)),
                (
                    "buy_order",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="exchange.order",
                    ),
                ),
                (
                    "buyer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "listing",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="trades",
                        to="exchange.listing",
                    ),
                ),
                (
                    "sell_order",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="exchange.order",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="partition",
            name="venue",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="partitions", to="exchange.venue"
            ),
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("is_active", models.BooleanField(default=True)),
                ("may_short", models.BooleanField(default=False)),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="memberships",
                        to="participants.organisation",
                    ),
                ),
                (
                    "venue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="memberships", to="exchange.venue"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="listing",
            name="venue",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="listings", to="exchange.venue"
            ),
        ),
        migrations.CreateModel(
            name="Minute",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14)),
                (
                    "listing",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="minutes",
                        to="exchange.listing",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("listing", "at"), name="one_price_per_minute")],
            },
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["organisation", "id"], name="orders_by_member"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status__in", ("pending", "open"))),
                fields=["organisation", "listing"],
                name="working_orders",
            ),
        ),
        migrations.AddIndex(
            model_name="inbox",
            index=models.Index(fields=["partition", "id"], name="inbox_in_order"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="inbox",
            trigger=pgtrigger.compiler.Trigger(
                name="wake_the_runner",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="NOTIFY cebur_inbox; RETURN NULL;",
                    hash="a1e79ee57e3135cabe84e082d484b76befa5705e",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_wake_the_runner_0ba0c",
                    table="exchange_inbox",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="batch",
            constraint=models.UniqueConstraint(fields=("partition", "sequence"), name="one_batch_per_sequence"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="batch",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="723a20a4bb2b2567bbf4b3afb1bf7adf143d0247",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_72cdb",
                    table="exchange_batch",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="batch",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="28a7c3ec01e57802ef55a46c482c724e48d45e7f",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_a497f",
                    table="exchange_batch",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="snapshot",
            index=models.Index(fields=["partition", "sequence"], name="snapshots_in_order"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["buyer", "id"], name="trades_by_buyer"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["seller", "id"], name="trades_by_seller"),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(fields=("listing", "number"), name="each_trade_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="91b336b40f14f4bd19e8973d0dd987ffbcab7ee8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_81ac6",
                    table="exchange_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="7418773657839899bb6e749a6c52c6e808686fe4",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_639ed",
                    table="exchange_trade",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="partition",
            constraint=models.UniqueConstraint(fields=("venue", "number"), name="one_partition_per_number"),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(fields=("venue", "organisation"), name="one_membership_each"),
        ),
        migrations.AddConstraint(
            model_name="listing",
            constraint=models.UniqueConstraint(fields=("venue", "symbol"), name="one_listing_per_symbol"),
        ),
    ]
