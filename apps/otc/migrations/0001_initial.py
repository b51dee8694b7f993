import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import apps.core.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("custody", "0011_reportos"),
        ("participants", "0010_administrators"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Invitation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "dealer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Quote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("clean", models.DecimalField(decimal_places=6, max_digits=18)),
                ("accrued", models.DecimalField(decimal_places=6, max_digits=18)),
                ("yield_rate", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("spread", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("face", models.DecimalField(decimal_places=6, max_digits=18)),
                ("cash", apps.core.columns.WholeField()),
                ("reference_rate", models.DecimalField(decimal_places=6, max_digits=18)),
                ("is_off_market", models.BooleanField()),
                ("version", models.PositiveIntegerField()),
                ("quoted_at", models.DateTimeField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "invitation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="quotes", to="otc.invitation"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="invitation",
            name="quote",
            field=models.OneToOneField(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="otc.quote"
            ),
        ),
        migrations.CreateModel(
            name="QuoteRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                ("titles", apps.core.columns.WholeField()),
                ("settles_on", models.DateField()),
                ("asked_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("traded", "Traded"),
                            ("withdrawn", "Withdrawn"),
                            ("expired", "Expired"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
                    ),
                ),
                (
                    "asker",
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
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="invitation",
            name="request",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="invitations", to="otc.quoterequest"
            ),
        ),
        migrations.CreateModel(
            name="Ticket",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("clean", models.DecimalField(decimal_places=6, max_digits=18)),
                ("accrued", models.DecimalField(decimal_places=6, max_digits=18)),
                ("yield_rate", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("spread", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("face", models.DecimalField(decimal_places=6, max_digits=18)),
                ("cash", apps.core.columns.WholeField()),
                ("reference_rate", models.DecimalField(decimal_places=6, max_digits=18)),
                ("is_off_market", models.BooleanField()),
                ("titles", apps.core.columns.WholeField()),
                ("settles_on", models.DateField()),
                ("ends_on", models.DateField(null=True)),
                ("haircut", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("reporto_price", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("reporto_rate", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("premium", apps.core.columns.WholeField(null=True)),
                ("proposed_at", models.DateTimeField()),
                ("lapses_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("agreed", "Agreed"),
                            ("replaced", "Replaced"),
                            ("withdrawn", "Withdrawn"),
                            ("declined", "Declined"),
                            ("lapsed", "Lapsed"),
                        ],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
                    ),
                ),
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
                    "proposer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "replaces",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successor",
                        to="otc.ticket",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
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
            name="Trade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("clean", models.DecimalField(decimal_places=6, max_digits=18)),
                ("accrued", models.DecimalField(decimal_places=6, max_digits=18)),
                ("yield_rate", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("spread", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("face", models.DecimalField(decimal_places=6, max_digits=18)),
                ("cash", apps.core.columns.WholeField()),
                ("reference_rate", models.DecimalField(decimal_places=6, max_digits=18)),
                ("is_off_market", models.BooleanField()),
                ("titles", apps.core.columns.WholeField()),
                ("settles_on", models.DateField()),
                ("ends_on", models.DateField(null=True)),
                ("haircut", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("reporto_price", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("reporto_rate", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("premium", apps.core.columns.WholeField(null=True)),
                ("next_best_rate", models.DecimalField(decimal_places=6, max_digits=18, null=True)),
                ("agreed_at", models.DateTimeField(db_index=True)),
                ("cancelled_at", models.DateTimeField(null=True)),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "buyer_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "quote",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="otc.quote"
                    ),
                ),
                (
                    "request",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trade",
                        to="otc.quoterequest",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "seller_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
                    ),
                ),
                (
                    "ticket",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="trade", to="otc.ticket"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CancelWord",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "step",
                    models.CharField(
                        choices=[("asked", "Asked"), ("dropped", "Dropped"), ("agreed", "Agreed")], max_length=7
                    ),
                ),
                ("at", models.DateTimeField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "trade",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="cancel_words", to="otc.trade"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Consent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "asker",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
                (
                    "dealer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("dealer", "asker"), name="one_consent_each")],
            },
        ),
        migrations.AddConstraint(
            model_name="quote",
            constraint=models.UniqueConstraint(fields=("invitation", "version"), name="each_quote_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="quote",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="5db65d5ffdd0f75ed156e5732c011020fbf6dfbc",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_adc17",
                    table="otc_quote",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="quote",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="503cb0449b49c2244da715ce00bffa4fa0c62e97",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_f3d31",
                    table="otc_quote",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="quoterequest",
            index=models.Index(condition=models.Q(("state", "open")), fields=["expires_at"], name="open_requests"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="quoterequest",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="810b309a130ed1df34770309c4ac82f9017d953b",
                    operation="DELETE",
                    pgid="pgtrigger_kept_ea33b",
                    table="otc_quoterequest",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="quoterequest",
            trigger=pgtrigger.compiler.Trigger(
                name="only_ends",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.state <> 'open' OR to_jsonb(OLD) - 'state' <> to_jsonb(NEW) - 'state')",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="8adb4736f0d4c19af66e48322fcf08f8453ec2bb",
                    operation="UPDATE",
                    pgid="pgtrigger_only_ends_8ec0c",
                    table="otc_quoterequest",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.UniqueConstraint(fields=("request", "dealer"), name="each_dealer_once"),
        ),
        migrations.AddIndex(
            model_name="ticket",
            index=models.Index(
                condition=models.Q(("state", "proposed")), fields=["lapses_at"], name="proposed_tickets"
            ),
        ),
        migrations.AddConstraint(
            model_name="ticket",
            constraint=models.CheckConstraint(
                condition=models.Q(("seller", models.F("buyer")), _negated=True), name="ticket_has_two_sides"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ticket",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="8294edfdc2cc13f6bb37e5667295deafcd0117ae",
                    operation="DELETE",
                    pgid="pgtrigger_kept_9d010",
                    table="otc_ticket",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="ticket",
            trigger=pgtrigger.compiler.Trigger(
                name="only_ends",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.state <> 'proposed' OR to_jsonb(OLD) - 'state' <> to_jsonb(NEW) - 'state')",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="aaa1ebddea208875bf99641667d63fd34c4a91c1",
                    operation="UPDATE",
                    pgid="pgtrigger_only_ends_6a147",
                    table="otc_ticket",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["security", "agreed_at"], name="otc_trades_by_note"),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(("seller", models.F("buyer")), _negated=True), name="trade_has_two_sides"
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(("ticket__isnull", True), ("request__isnull", True), _connector="XOR"),
                name="from_a_ticket_or_a_request",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="77f597e4bd5c276dc76f7b74aff5c976b2726ec7",
                    operation="DELETE",
                    pgid="pgtrigger_kept_83d45",
                    table="otc_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="only_cancelled",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.cancelled_at IS NOT NULL OR to_jsonb(OLD) - 'cancelled_at' <> to_jsonb(NEW) - 'cancelled_at')",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="5ff48b50bfcf5b23fd73f0c57996d52b3e1d1d2b",
                    operation="UPDATE",
                    pgid="pgtrigger_only_cancelled_03296",
                    table="otc_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cancelword",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d798321579e30306d885aa65370743859609b3d8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_30476",
                    table="otc_cancelword",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cancelword",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="47901ab1455b2d99868717495f4a7ba9ac66df40",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_7a479",
                    table="otc_cancelword",
                    when="BEFORE",
                ),
            ),
        ),
    ]
