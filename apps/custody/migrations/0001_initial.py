import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import apps.core.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0002_trader"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Loan",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("titles", apps.core.columns.WholeField()),
                ("premium", apps.core.columns.WholeField()),
                ("due_on", models.DateField()),
                ("offered_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Security",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("symbol", models.CharField(max_length=20, unique=True)),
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
                ("ended_on", models.DateField(null=True)),
                (
                    "issuer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="securities",
                        to="participants.organisation",
                    ),
                ),
            ],
            options={
                "ordering": ["symbol"],
            },
        ),
        migrations.CreateModel(
            name="Period",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField()),
                ("starts", models.DateField()),
                ("ends", models.DateField()),
                ("rate", models.DecimalField(decimal_places=4, max_digits=7)),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Transfer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=100, unique=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deposit", "Deposit"),
                            ("withdrawal", "Withdrawal"),
                            ("transfer", "Transfer"),
                            ("issue", "Issue of titles"),
                            ("retirement", "Retirement of titles"),
                            ("placement", "Placement"),
                            ("assignment", "Assignment to clients"),
                            ("trade", "Trade"),
                            ("loan", "Securities loan"),
                            ("return", "Return of a loan"),
                            ("interest", "Interest"),
                            ("redemption", "Redemption"),
                            ("right", "Corporate action"),
                            ("exercise", "Exercise"),
                            ("claim", "Payment passed on"),
                            ("fee", "Fee"),
                        ],
                        max_length=12,
                    ),
                ),
                ("memo", models.CharField(blank=True, max_length=200)),
            ],
        ),
        migrations.CreateModel(
            name="Account",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("own", "Own account"),
                            ("client", "Client"),
                            ("fees", "The exchange's fees"),
                            ("outside", "Outside the platform"),
                        ],
                        max_length=10,
                    ),
                ),
                ("client", models.CharField(blank=True, max_length=150)),
                (
                    "organisation",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="accounts",
                        to="participants.organisation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LoanAnswer",
            fields=[
                (
                    "loan",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="answer",
                        serialize=False,
                        to="custody.loan",
                    ),
                ),
                ("is_accepted", models.BooleanField()),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            model_name="loan",
            name="borrower",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="lender",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
            ),
        ),
        migrations.CreateModel(
            name="Note",
            fields=[
                (
                    "security",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="note",
                        serialize=False,
                        to="custody.security",
                    ),
                ),
                ("issue_date", models.DateField()),
                ("maturity_date", models.DateField()),
                ("coupon_days", models.PositiveSmallIntegerField(null=True)),
                (
                    "reference",
                    models.CharField(
                        blank=True,
                        choices=[("tiie_fondeo", "TIIE de Fondeo"), ("tiie_28", "TIIE 28"), ("cetes", "CETES")],
                        max_length=20,
                    ),
                ),
                ("rate", models.DecimalField(decimal_places=4, max_digits=7)),
            ],
        ),
        migrations.AddField(
            model_name="loan",
            name="security",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
            ),
        ),
        migrations.CreateModel(
            name="Balance",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("total", apps.core.columns.WholeField()),
                ("reserved", apps.core.columns.WholeField()),
                ("due_in", apps.core.columns.WholeField()),
                ("due_out", apps.core.columns.WholeField()),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="balances",
                        to="custody.account",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="balances",
                        to="custody.security",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Reservation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", apps.core.columns.WholeField()),
                ("reason", models.CharField(max_length=200)),
                ("at", models.DateTimeField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="reservations", to="custody.account"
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
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.security"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Settlement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("source", models.CharField(max_length=60)),
                ("line", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("deposit", "Deposit"),
                            ("withdrawal", "Withdrawal"),
                            ("transfer", "Transfer"),
                            ("issue", "Issue of titles"),
                            ("retirement", "Retirement of titles"),
                            ("placement", "Placement"),
                            ("assignment", "Assignment to clients"),
                            ("trade", "Trade"),
                            ("loan", "Securities loan"),
                            ("return", "Return of a loan"),
                            ("interest", "Interest"),
                            ("redemption", "Redemption"),
                            ("right", "Corporate action"),
                            ("exercise", "Exercise"),
                            ("claim", "Payment passed on"),
                            ("fee", "Fee"),
                        ],
                        max_length=12,
                    ),
                ),
                ("memo", models.CharField(max_length=200)),
                ("titles", apps.core.columns.WholeField()),
                ("cash", apps.core.columns.WholeField()),
                ("owned_from", models.DateField()),
                ("due_on", models.DateField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("failed", "Failed"),
                            ("settled", "Settled"),
                            ("cancelled", "Cancelled"),
                            ("replaced", "Replaced"),
                        ],
                        db_default="pending",
                        max_length=10,
                    ),
                ),
                (
                    "seller_lacks",
                    models.CharField(
                        choices=[("cash", "Short of cash"), ("titles", "Short of titles")], db_default="", max_length=6
                    ),
                ),
                (
                    "buyer_lacks",
                    models.CharField(
                        choices=[("cash", "Short of cash"), ("titles", "Short of titles")], db_default="", max_length=6
                    ),
                ),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "buyer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.account",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.security",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.account",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", apps.core.columns.WholeField()),
                ("at", models.DateTimeField()),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="entries",
                        to="custody.account",
                    ),
                ),
                (
                    "security",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.security",
                    ),
                ),
                (
                    "transfer",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="entries",
                        to="custody.transfer",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="transfer",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="05d8972ddc808ecb21cd790a222daaa7469ff1a2",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a20d7",
                    table="custody_transfer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="transfer",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="de5008668dae6859b7a6604355579fee3345f77a",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_747f6",
                    table="custody_transfer",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="account",
            constraint=models.UniqueConstraint(
                fields=("organisation", "kind", "client"), name="each_account_once", nulls_distinct=False
            ),
        ),
        migrations.AddField(
            model_name="loananswer",
            name="by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="period",
            name="note",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="paid", to="custody.note"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="note",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="34efbdb977150b4b72d5f5be2fc721de41664c1c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_2189b",
                    table="custody_note",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="note",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="203d4b8f731e40c091ecfc01f7a4588469e60252",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_15d41",
                    table="custody_note",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loan",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e784632ba60bb09de639c85027409ba3688a7915",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_704d1",
                    table="custody_loan",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loan",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="7373e8a1039942e2b9955be631bb55dff3646116",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_a21e9",
                    table="custody_loan",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="balance",
            constraint=models.UniqueConstraint(
                fields=("account", "security"), name="one_balance_each", nulls_distinct=False
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="balance",
            trigger=pgtrigger.compiler.Trigger(
                name="derived_and_covered",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF pg_trigger_depth() < 2 THEN\n                        RAISE EXCEPTION 'A balance changes only through the ledger';\n                    END IF;\n                    IF NEW.total < NEW.reserved\n                        AND (SELECT kind FROM custody_account WHERE id = NEW.account_id) <> 'outside' THEN\n                        RAISE EXCEPTION 'An account cannot be overdrawn';\n                    END IF;\n                    RETURN NULL;\n                ",
                    hash="2913ca7d46d6941c0dc88c450d48f49b5eb39e2e",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_derived_and_covered_610f5",
                    table="custody_balance",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="reservation",
            constraint=models.CheckConstraint(condition=models.Q(("amount__gte", 0)), name="reservation_not_negative"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reservation",
            trigger=pgtrigger.compiler.Trigger(
                name="reserves",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        INSERT INTO custody_balance AS b (account_id, security_id, total, reserved, due_in, due_out)\n        SELECT a, s, sum(t), sum(r), sum(i), sum(o) FROM (SELECT NEW.account_id, NEW.security_id, 0, NEW.amount, 0, 0 WHERE TG_OP <> 'DELETE' UNION ALL SELECT OLD.account_id, OLD.security_id, 0, -OLD.amount, 0, 0 WHERE TG_OP <> 'INSERT') AS change (a, s, t, r, i, o) GROUP BY a, s\n        ON CONFLICT (account_id, security_id) DO UPDATE SET\n            total = b.total + excluded.total, reserved = b.reserved + excluded.reserved,\n            due_in = b.due_in + excluded.due_in, due_out = b.due_out + excluded.due_out;\n    RETURN NULL;",
                    hash="87e1a5c70f131672895b749e05cb2a504cec1b44",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_reserves_b391b",
                    table="custody_reservation",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="settlement",
            index=models.Index(
                condition=models.Q(("status__in", ("pending", "failed"))), fields=["due_on"], name="open_settlements"
            ),
        ),
        migrations.AddIndex(
            model_name="settlement",
            index=models.Index(fields=["seller", "id"], name="settlements_by_seller"),
        ),
        migrations.AddIndex(
            model_name="settlement",
            index=models.Index(fields=["buyer", "id"], name="settlements_by_buyer"),
        ),
        migrations.AddIndex(
            model_name="settlement",
            index=models.Index(fields=["security", "closed_at"], name="settlements_by_security"),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(fields=("source", "line"), name="each_settlement_once"),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("titles", 0), models.Q(("security__isnull", False), ("titles__gt", 0)), _connector="OR"
                ),
                name="titles_of_a_security",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="kept",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                    hash="f11dd59aa54a54a5201e365664839b81c321a87f",
                    operation="DELETE",
                    pgid="pgtrigger_kept_c455e",
                    table="custody_settlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="terms_are_fixed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.status NOT IN ('pending', 'failed') OR (OLD.source, OLD.seller_id, OLD.buyer_id, OLD.security_id, OLD.titles, OLD.cash, OLD.due_on) IS DISTINCT FROM (NEW.source, NEW.seller_id, NEW.buyer_id, NEW.security_id, NEW.titles, NEW.cash, NEW.due_on))",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="9efae0b23a1b18ff6f3778d7c3a023447dba8210",
                    operation="UPDATE",
                    pgid="pgtrigger_terms_are_fixed_2bed9",
                    table="custody_settlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="falls_due",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        INSERT INTO custody_balance AS b (account_id, security_id, total, reserved, due_in, due_out)\n        SELECT a, s, sum(t), sum(r), sum(i), sum(o) FROM (\n        SELECT leg.account, leg.security, 0, 0, GREATEST(leg.amount, 0), GREATEST(-leg.amount, 0)\n        FROM added r, LATERAL (VALUES\n            (r.buyer_id, r.security_id, r.titles), (r.seller_id, r.security_id, -r.titles),\n            (r.seller_id, NULL, r.cash), (r.buyer_id, NULL, -r.cash)\n        ) AS leg (account, security, amount)\n        WHERE r.status IN ('pending', 'failed') AND r.buyer_id <> r.seller_id AND leg.amount <> 0\n    ) AS change (a, s, t, r, i, o) GROUP BY a, s\n        ON CONFLICT (account_id, security_id) DO UPDATE SET\n            total = b.total + excluded.total, reserved = b.reserved + excluded.reserved,\n            due_in = b.due_in + excluded.due_in, due_out = b.due_out + excluded.due_out;\n    RETURN NULL;",
                    hash="70be7d3bf2cf20242132b44d5e70b3eac785d3cd",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_falls_due_b5912",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="custody_settlement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="no_longer_due",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n        INSERT INTO custody_balance AS b (account_id, security_id, total, reserved, due_in, due_out)\n        SELECT a, s, sum(t), sum(r), sum(i), sum(o) FROM (\n        SELECT leg.account, leg.security, 0, 0, -GREATEST(leg.amount, 0), -GREATEST(-leg.amount, 0)\n        FROM was r, LATERAL (VALUES\n            (r.buyer_id, r.security_id, r.titles), (r.seller_id, r.security_id, -r.titles),\n            (r.seller_id, NULL, r.cash), (r.buyer_id, NULL, -r.cash)\n        ) AS leg (account, security, amount)\n        WHERE r.status IN ('pending', 'failed') AND r.buyer_id <> r.seller_id AND leg.amount <> 0\n     UNION ALL \n        SELECT leg.account, leg.security, 0, 0, GREATEST(leg.amount, 0), GREATEST(-leg.amount, 0)\n        FROM becomes r, LATERAL (VALUES\n            (r.buyer_id, r.security_id, r.titles), (r.seller_id, r.security_id, -r.titles),\n            (r.seller_id, NULL, r.cash), (r.buyer_id, NULL, -r.cash)\n        ) AS leg (account, security, amount)\n        WHERE r.status IN ('pending', 'failed') AND r.buyer_id <> r.seller_id AND leg.amount <> 0\n    ) AS change (a, s, t, r, i, o) GROUP BY a, s\n        ON CONFLICT (account_id, security_id) DO UPDATE SET\n            total = b.total + excluded.total, reserved = b.reserved + excluded.reserved,\n            due_in = b.due_in + excluded.due_in, due_out = b.due_out + excluded.due_out;\n    RETURN NULL;",
                    hash="31d0613fbaeac36d5f1f964c4ba28375d2aeff11",
                    level="STATEMENT",
                    operation="UPDATE",
                    pgid="pgtrigger_no_longer_due_5c00e",
                    referencing="REFERENCING OLD TABLE AS was  NEW TABLE AS becomes ",
                    table="custody_settlement",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["account", "at"], name="entries_by_account"),
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(
                condition=models.Q(("security__isnull", False)), fields=["security", "at"], name="entries_by_security"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2859da29d8657f49675838049a4b3fd349f65e8f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_cdf2b",
                    table="custody_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="7d0a7879efd1e735300a33d749f315923ca50317",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_60549",
                    table="custody_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="balanced",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF EXISTS (SELECT FROM posted GROUP BY transfer_id, security_id HAVING sum(amount) <> 0) THEN\n                        RAISE EXCEPTION 'A transfer does not balance';\n                    END IF;\n                    \n        INSERT INTO custody_balance AS b (account_id, security_id, total, reserved, due_in, due_out)\n        SELECT a, s, sum(t), sum(r), sum(i), sum(o) FROM (SELECT account_id, security_id, amount, 0, 0, 0 FROM posted) AS change (a, s, t, r, i, o) GROUP BY a, s\n        ON CONFLICT (account_id, security_id) DO UPDATE SET\n            total = b.total + excluded.total, reserved = b.reserved + excluded.reserved,\n            due_in = b.due_in + excluded.due_in, due_out = b.due_out + excluded.due_out;\n    \n                    RETURN NULL;\n                ",
                    hash="8908ce2624b0d8940c9bc60b0ff6d45879f76b67",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_balanced_3d709",
                    referencing="REFERENCING NEW TABLE AS posted ",
                    table="custody_entry",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loananswer",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e8221d227a42011597957a41c3165ef67d88bcac",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_48525",
                    table="custody_loananswer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="loananswer",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="f2e42320621aa5b269dabd7183287d1a2d56bd05",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_0fa2c",
                    table="custody_loananswer",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="period",
            constraint=models.UniqueConstraint(fields=("note", "number"), name="each_period_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="period",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="63d0903c74855caf8faa9d22be64800df7408273",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a2434",
                    table="custody_period",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="period",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="7485c52ef60483b68ad922be343192310c19db2e",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_8d75e",
                    table="custody_period",
                    when="BEFORE",
                ),
            ),
        ),
    ]
