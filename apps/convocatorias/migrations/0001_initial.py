import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Link",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("maximum", models.DecimalField(decimal_places=2, max_digits=15)),
            ],
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.CharField(max_length=300)),
                ("declared_at", models.DateTimeField()),
                (
                    "resolution",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("continue", "Continue through the control desk"),
                            ("suspend", "Suspend to the next business day"),
                            ("cancel", "Cancel the auction"),
                        ],
                        max_length=10,
                    ),
                ),
                ("resolved_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Programme",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("oficio", models.CharField(max_length=60)),
                ("oficio_date", models.DateField()),
                ("valid_until", models.DateField()),
                ("authorised", models.DecimalField(decimal_places=2, max_digits=15)),
                ("rnv_number", models.CharField(blank=True, max_length=60)),
            ],
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("round", models.PositiveSmallIntegerField()),
                ("at", models.DateTimeField()),
                ("opens_at", models.DateTimeField()),
                ("closes_at", models.DateTimeField()),
                ("issue_date", models.DateField()),
                ("settlement_date", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="Auction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("published", "Upcoming"),
                            ("open", "Open"),
                            ("closed", "Awaiting decision"),
                            ("allocated", "Allocated"),
                            ("void", "Void"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("is_rehearsal", models.BooleanField(default=False)),
                ("target", models.DecimalField(decimal_places=2, max_digits=15)),
                ("maximum", models.DecimalField(decimal_places=2, max_digits=15)),
                (
                    "mode",
                    models.CharField(choices=[("single", "Single rate"), ("weighted", "Weighted rate")], max_length=10),
                ),
                (
                    "basis",
                    models.CharField(choices=[("yield", "At a yield"), ("discount", "At a discount")], max_length=10),
                ),
                (
                    "tie",
                    models.CharField(
                        choices=[("prorata", "Prorata"), ("peps", "PEPS (first in, first served)")], max_length=10
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        blank=True,
                        choices=[("tiie_fondeo", "TIIE de Fondeo"), ("tiie_28", "TIIE 28"), ("cetes", "CETES")],
                        max_length=20,
                    ),
                ),
                ("indicative_rate", models.DecimalField(decimal_places=2, max_digits=4, null=True)),
                ("coupon_days", models.PositiveSmallIntegerField(null=True)),
                ("price_decimals", models.PositiveSmallIntegerField()),
                ("discloses_book", models.BooleanField()),
                ("security_type", models.CharField(max_length=10)),
                ("guarantor", models.CharField(blank=True, max_length=200)),
                ("ratings", models.CharField(blank=True, max_length=200)),
                ("common_representative", models.CharField(blank=True, max_length=200)),
                ("underwriters", models.CharField(blank=True, max_length=400)),
                ("round", models.PositiveSmallIntegerField(default=0)),
                ("opens_at", models.DateTimeField()),
                ("closes_at", models.DateTimeField()),
                ("issue_date", models.DateField()),
                ("settlement_date", models.DateField()),
                ("maturity_date", models.DateField()),
                ("ticker", models.CharField(blank=True, max_length=20)),
                ("published_at", models.DateTimeField(null=True)),
                ("terms", models.JSONField(default=dict)),
                ("terms_hash", models.CharField(blank=True, max_length=64)),
                ("issued", models.DecimalField(decimal_places=2, default=0, max_digits=15)),
                (
                    "coordinator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="auctions_led",
                        to="participants.organisation",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="auctions",
                        to="participants.organisation",
                    ),
                ),
                (
                    "link",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="auctions",
                        to="convocatorias.link",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("published", "Convocatoria published"),
                            ("opened", "Bidding opened"),
                            ("closing_soon", "Bidders reminded of the close"),
                            ("closed", "Bidding closed"),
                            ("outage", "Outage declared"),
                            ("continued", "Continued through the control desk"),
                            ("suspended", "Suspended to the next business day"),
                            ("cancelled", "Auction cancelled"),
                            ("told", "Participants told by other means"),
                            ("decision_due", "Issuer reminded to decide"),
                            ("allocated", "Titles allocated"),
                            ("void", "Declared void"),
                            ("result_notice", "Result notice published"),
                            ("placement_notice", "Aviso de colocación published"),
                            ("duty_reminder", "Reminder of a duty"),
                        ],
                        max_length=20,
                    ),
                ),
                ("key", models.CharField(blank=True, max_length=60)),
                ("at", models.DateTimeField()),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "auction",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="convocatorias.auction",
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Invitee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("is_investor", models.BooleanField()),
                ("is_active", models.BooleanField(default=True)),
                ("reissues", models.PositiveIntegerField(default=0)),
                (
                    "auction",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="invitees",
                        to="convocatorias.auction",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invitations",
                        to="participants.organisation",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="link",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d2dfdd042a7b4694501fe69989b68156af4474ac",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_cc4aa",
                    table="convocatorias_link",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="link",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="dfa98dddfe86ba5390182cfe6e3438a342136071",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_a283a",
                    table="convocatorias_link",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="outage",
            name="auction",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="outages", to="convocatorias.auction"
            ),
        ),
        migrations.AddField(
            model_name="programme",
            name="coordinator",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="programmes_led",
                to="participants.organisation",
            ),
        ),
        migrations.AddField(
            model_name="programme",
            name="issuer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="programmes", to="participants.organisation"
            ),
        ),
        migrations.AddField(
            model_name="programme",
            name="syndicate",
            field=models.ManyToManyField(related_name="syndicates", to="participants.organisation"),
        ),
        migrations.AddField(
            model_name="auction",
            name="programme",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="auctions", to="convocatorias.programme"
            ),
        ),
        migrations.AddField(
            model_name="suspension",
            name="auction",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="suspensions",
                to="convocatorias.auction",
            ),
        ),
        migrations.AddConstraint(
            model_name="event",
            constraint=models.UniqueConstraint(fields=("auction", "kind", "key"), name="each_event_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="event",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b441a60dcc6123d9be1f1d31cf144723974d32f2",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_fefd6",
                    table="convocatorias_event",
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
                    hash="2f8c9b18486d060b6e4ef4c2ae0d131f2b2443d7",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_33013",
                    table="convocatorias_event",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="invitee",
            constraint=models.UniqueConstraint(fields=("auction", "organisation"), name="one_invitation_each"),
        ),
        migrations.AddConstraint(
            model_name="outage",
            constraint=models.UniqueConstraint(
                condition=models.Q(("resolution", "")), fields=("auction",), name="one_open_outage"
            ),
        ),
        migrations.AddConstraint(
            model_name="programme",
            constraint=models.UniqueConstraint(fields=("issuer", "oficio"), name="one_programme_per_oficio"),
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ticker", ""), _negated=True), fields=("ticker",), name="one_issue_per_ticker"
            ),
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.CheckConstraint(
                condition=models.Q(("issued__lte", models.F("maximum")), ("target__lte", models.F("maximum"))),
                name="within_the_maximum",
            ),
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.CheckConstraint(
                condition=models.Q(("opens_at__lt", models.F("closes_at"))), name="opens_before_it_closes"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auction",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_published",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE moving text[] := '{state,issued,round,opens_at,closes_at,issue_date,settlement_date}';",
                    func="\n    IF OLD.state = 'draft' THEN\n        RETURN COALESCE(NEW, OLD);\n    END IF;\n    IF TG_OP = 'DELETE' OR NEW.state = 'draft' OR OLD.state IN ('allocated', 'void', 'cancelled')\n        OR to_jsonb(NEW) - moving <> to_jsonb(OLD) - moving THEN\n        RAISE EXCEPTION 'A published convocatoria cannot change';\n    END IF;\n    IF (NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date)\n        <> (OLD.round, OLD.opens_at, OLD.closes_at, OLD.issue_date, OLD.settlement_date)\n        AND NOT EXISTS (\n            SELECT FROM convocatorias_suspension s\n            WHERE (s.auction_id, s.round, s.round, s.opens_at, s.closes_at, s.issue_date, s.settlement_date)\n                = (NEW.id, OLD.round + 1, NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date)\n        ) THEN\n        RAISE EXCEPTION 'Only a suspension moves the dates of a published convocatoria';\n    END IF;\n    RETURN NEW;\n",
                    hash="ad7aeaefd531614b149d720dc54672e2df573f57",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_published_4a11c",
                    table="convocatorias_auction",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="suspension",
            constraint=models.UniqueConstraint(fields=("auction", "round"), name="one_suspension_per_round"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="suspension",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a1e764dc0251c31d9bb8d0bdf34ccf102adf34fd",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_9a011",
                    table="convocatorias_suspension",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="suspension",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="bbafb7325f4cff85fb31e8af4dfe9606b87ba0cc",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_3f39f",
                    table="convocatorias_suspension",
                    when="BEFORE",
                ),
            ),
        ),
    ]
