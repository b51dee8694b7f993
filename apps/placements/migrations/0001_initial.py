import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("convocatorias", "0001_initial"),
        ("custody", "0001_initial"),
        ("exchange", "0004_listed_security"),
        ("participants", "0002_trader"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="SettledOutside",
            fields=[
                (
                    "auction",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="settled_outside",
                        serialize=False,
                        to="convocatorias.auction",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Placement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("auction", "Auction"),
                            ("offering", "Public offering"),
                            ("registration", "Listing with no offering"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("filed", "Awaiting the exchange"),
                            ("declined", "Declined"),
                            ("placed", "Placed"),
                            ("matured", "Matured"),
                        ],
                        max_length=10,
                    ),
                ),
                ("symbol", models.CharField(max_length=20)),
                ("name", models.CharField(max_length=150)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("equity", "Equity"),
                            ("cebur", "CEBUR"),
                            ("tracker", "Index certificate"),
                            ("warrant", "Warrant"),
                            ("coupon", "Subscription coupon"),
                        ],
                        max_length=10,
                    ),
                ),
                ("titles", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=8, max_digits=20)),
                ("filed_at", models.DateTimeField()),
                ("placed_on", models.DateField(null=True)),
                ("reason", models.CharField(blank=True, max_length=300)),
                ("is_call", models.BooleanField(default=True)),
                ("strike", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("ratio", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("expires_on", models.DateField(null=True)),
                ("next_look", models.DateField(db_index=True, null=True)),
                ("assignment_seen", models.BigIntegerField(default=0)),
                ("alerted_period", models.PositiveSmallIntegerField(default=0)),
                (
                    "auction",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="placement",
                        to="convocatorias.auction",
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "lead",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="placements",
                        to="custody.security",
                    ),
                ),
                (
                    "underlying",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
                    ),
                ),
                (
                    "venue",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="exchange.venue"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="OverAllotment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("titles", models.BigIntegerField()),
                ("at", models.DateTimeField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "placement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="over_allotments",
                        to="placements.placement",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Stabilisation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                ("qty", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14)),
                ("is_late", models.BooleanField()),
                ("at", models.DateTimeField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "placement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="stabilisations",
                        to="placements.placement",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="overallotment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="969301290cdd175c31c9de9a3aeb90abad2adaa0",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ef69f",
                    table="placements_overallotment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="overallotment",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="b44336d8fde5cb51347387f5bdfaa96fd72e638a",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_5d691",
                    table="placements_overallotment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="stabilisation",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="7b6a8424f77a96a33783d28a5df68963f1330fa8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_57310",
                    table="placements_stabilisation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="stabilisation",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="6e68857c0b8fdae90e615638204e06a934184dca",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_edc8e",
                    table="placements_stabilisation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
