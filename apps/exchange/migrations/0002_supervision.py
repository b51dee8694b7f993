import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import apps.core.columns


class Migration(migrations.Migration):
    dependencies = [
        ("custody", "0001_initial"),
        ("exchange", "0001_initial"),
        ("participants", "0002_trader"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Cancellation",
            fields=[
                (
                    "trade",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="cancellation",
                        serialize=False,
                        to="exchange.trade",
                    ),
                ),
                ("at", models.DateTimeField()),
                ("command_id", models.BigIntegerField()),
                ("is_repriced", models.BooleanField(db_index=True, default=False)),
            ],
        ),
        migrations.AddField(
            model_name="listing",
            name="is_delisted",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="listing",
            name="limits",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="listing",
            name="listed_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="listing",
            name="security",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="listings", to="custody.security"
            ),
        ),
        migrations.AddField(
            model_name="membership",
            name="is_suspended",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="messages",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="membership",
            name="messages_per_second",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="membership",
            name="second",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="venue",
            name="limits",
            field=models.JSONField(default=dict),
        ),
        migrations.AlterField(
            model_name="listing",
            name="kind",
            field=models.CharField(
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
        migrations.AlterField(
            model_name="trade",
            name="kind",
            field=models.CharField(
                choices=[
                    ("lit", "Continuous"),
                    ("auction", "Auction"),
                    ("midpoint", "Midpoint"),
                    ("at_close", "At the close"),
                    ("day_average", "At the day's average"),
                    ("after_close", "After the close"),
                    ("cross", "Cross by format"),
                    ("exception", "Exception trade"),
                    ("registration", "Registration trade"),
                    ("block", "Block trade"),
                ],
                max_length=15,
            ),
        ),
        migrations.CreateModel(
            name="Certificate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("document", models.JSONField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "listing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="exchange.listing"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Close",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("at", models.DateTimeField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14)),
                ("average", models.DecimalField(decimal_places=4, max_digits=14)),
                ("reference", models.DecimalField(decimal_places=4, max_digits=14)),
                ("volume", apps.core.columns.WholeField()),
                ("is_traded", models.BooleanField()),
                ("day_from", models.BigIntegerField()),
                ("based_on", models.BigIntegerField()),
                ("last_number", models.BigIntegerField()),
                ("is_passed_on", models.BooleanField()),
                (
                    "listing",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="closes",
                        to="exchange.listing",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Flag",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("volume", "Unusual volume"), ("idle", "No trade in 20 business days")], max_length=10
                    ),
                ),
                ("day", models.DateField()),
                ("volume", apps.core.columns.WholeField(null=True)),
                ("usual", apps.core.columns.WholeField(null=True)),
                ("at", models.DateTimeField()),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Halt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("cause", models.CharField(max_length=20)),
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
            name="Special",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("cross", "Cross by format"),
                            ("exception", "Exception trade"),
                            ("registration", "Registration trade"),
                            ("block", "Block trade"),
                        ],
                        max_length=15,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("qty", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14)),
                (
                    "average",
                    models.CharField(
                        blank=True,
                        choices=[("weighted", "Weighted by volume"), ("simple", "Simple average")],
                        max_length=10,
                    ),
                ),
                ("starts", models.DateTimeField(null=True)),
                ("ends", models.DateTimeField(null=True)),
                ("reference", models.CharField(blank=True, max_length=100)),
                ("is_declined", models.BooleanField(default=False)),
                ("command_id", models.BigIntegerField(null=True)),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "listing",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="exchange.listing"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SpecialHours",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                (
                    "kind",
                    models.CharField(
                        blank=True,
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
                ("opens", models.TimeField(null=True)),
                ("closes", models.TimeField(null=True)),
                ("reason", models.CharField(max_length=300)),
                (
                    "venue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="special_hours", to="exchange.venue"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "scope",
                    models.CharField(
                        choices=[("instrument", "Instrument"), ("member", "Member"), ("session", "Session")],
                        max_length=10,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=300)),
                ("cause", models.CharField(blank=True, max_length=20)),
                ("at", models.DateTimeField()),
                ("lifted_at", models.DateTimeField(null=True)),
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
                    "organisation",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="participants.organisation",
                    ),
                ),
                (
                    "security",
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
        pgtrigger.migrations.AddTrigger(
            model_name="certificate",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b4eb9255ca6588560be18d0dea52ba38f8976356",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_2129d",
                    table="exchange_certificate",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="certificate",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="b4911ee7c9ac427e481f151a4d5769b73a690068",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_b1764",
                    table="exchange_certificate",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="close",
            index=models.Index(fields=["listing", "day"], name="closes_by_day"),
        ),
        migrations.AddIndex(
            model_name="close",
            index=models.Index(condition=models.Q(("is_passed_on", False)), fields=["id"], name="closes_to_pass_on"),
        ),
        migrations.AddConstraint(
            model_name="flag",
            constraint=models.UniqueConstraint(fields=("security", "kind", "day"), name="each_flag_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="flag",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2a97f38753fa828473584eb2bb4b74aafc772835",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_1ff1c",
                    table="exchange_flag",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="flag",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="5350e67d1edee0ec0f40a7b39f648b80894a91a6",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_7b41d",
                    table="exchange_flag",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="specialhours",
            index=models.Index(fields=["day"], name="special_hours_by_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="specialhours",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="acea5ed7f66239d956f87cb448f16ecae2545c4a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_0832c",
                    table="exchange_specialhours",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="specialhours",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="b33f93eed7e2ba0acb03b7881109a17b693a1261",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_5bd41",
                    table="exchange_specialhours",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="suspension",
            constraint=models.UniqueConstraint(
                condition=models.Q(("lifted_at", None)),
                fields=("security", "venue", "organisation"),
                name="suspended_once",
                nulls_distinct=False,
            ),
        ),
    ]
