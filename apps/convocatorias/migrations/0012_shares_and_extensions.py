import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("convocatorias", "0011_other_methods"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Extension",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("round", models.PositiveSmallIntegerField()),
                ("replaces", models.DateTimeField()),
                ("closes_at", models.DateTimeField()),
                ("reason", models.CharField(max_length=250)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="ExtensionRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("replaces", models.DateTimeField()),
                ("closes_at", models.DateTimeField()),
                ("reason", models.CharField(max_length=250)),
                ("at", models.DateTimeField()),
                ("declined_at", models.DateTimeField(null=True)),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="auction",
            name="frozen_once_published",
        ),
        migrations.AddField(
            model_name="auction",
            name="cap_percent",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="auction",
            name="noncompetitive_percent",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AlterField(
            model_name="event",
            name="kind",
            field=models.CharField(
                choices=[
                    ("published", "Convocatoria published"),
                    ("opened", "Bidding opened"),
                    ("closing_soon", "Bidders reminded of the close"),
                    ("extended", "Window extended"),
                    ("closed", "Bidding closed"),
                    ("outage", "Outage declared"),
                    ("continued", "Continued through the control desk"),
                    ("restored", "Service restored"),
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
        pgtrigger.migrations.AddTrigger(
            model_name="auction",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_published",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE moving text[] := '{state,issued,round,opens_at,closes_at,issue_date,settlement_date,issue_udi,settlement_udi}';",
                    func="\n    IF OLD.state = 'draft' THEN\n        RETURN COALESCE(NEW, OLD);\n    END IF;\n    IF TG_OP = 'UPDATE' AND OLD.isin = '' AND NEW.isin <> '' AND to_jsonb(NEW) - 'isin' = to_jsonb(OLD) - 'isin' THEN\n        RETURN NEW;\n    END IF;\n    IF TG_OP = 'UPDATE' AND OLD.state = 'offered' AND to_jsonb(NEW) - 'closes_at' = to_jsonb(OLD) - 'closes_at' THEN\n        RETURN NEW;\n    END IF;\n    IF TG_OP = 'UPDATE' AND OLD.state IN ('published', 'open') AND NEW.closes_at > OLD.closes_at THEN\n        IF to_jsonb(NEW) - 'closes_at' = to_jsonb(OLD) - 'closes_at' AND EXISTS (\n            SELECT FROM convocatorias_extension e\n            WHERE (e.auction_id, e.round, e.replaces, e.closes_at) = (OLD.id, OLD.round, OLD.closes_at, NEW.closes_at)\n        ) THEN\n            RETURN NEW;\n        END IF;\n    END IF;\n    IF TG_OP = 'DELETE' OR NEW.state = 'draft' OR OLD.state IN ('allocated', 'void', 'cancelled')\n        OR to_jsonb(NEW) - moving <> to_jsonb(OLD) - moving THEN\n        RAISE EXCEPTION 'A published convocatoria cannot change';\n    END IF;\n    IF (NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date, NEW.issue_udi, NEW.settlement_udi)\n        IS DISTINCT FROM\n        (OLD.round, OLD.opens_at, OLD.closes_at, OLD.issue_date, OLD.settlement_date, OLD.issue_udi, OLD.settlement_udi)\n        AND NOT EXISTS (\n            SELECT FROM convocatorias_suspension s\n            WHERE (s.auction_id, s.round, s.round, s.opens_at, s.closes_at, s.issue_date, s.settlement_date)\n                = (NEW.id, OLD.round + 1, NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date)\n                AND (s.issue_udi, s.settlement_udi) IS NOT DISTINCT FROM (NEW.issue_udi, NEW.settlement_udi)\n        ) THEN\n        RAISE EXCEPTION 'Only a suspension moves the dates of a published convocatoria';\n    END IF;\n    RETURN NEW;\n",
                    hash="1185b49159e56bba1db59396089b04aa69a75dda",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_published_4a11c",
                    table="convocatorias_auction",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="extension",
            name="agreed_by",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="extension",
            name="asked_by",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="extension",
            name="auction",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="extensions",
                to="convocatorias.auction",
            ),
        ),
        migrations.AddField(
            model_name="extensionrequest",
            name="auction",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="extension_requests",
                to="convocatorias.auction",
            ),
        ),
        migrations.AddField(
            model_name="extensionrequest",
            name="by",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddConstraint(
            model_name="extension",
            constraint=models.UniqueConstraint(fields=("auction", "replaces"), name="one_extension_per_close"),
        ),
        migrations.AddConstraint(
            model_name="extension",
            constraint=models.CheckConstraint(
                condition=models.Q(("at__lt", models.F("replaces")), ("replaces__lt", models.F("closes_at"))),
                name="extended_before_the_close",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="extension",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d7d347839010f2f338082284e6aad0a6ca15577b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_348a6",
                    table="convocatorias_extension",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="extension",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="fe922cf1c98d16a69b45f72c24e3fb439aca2806",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_b7d22",
                    table="convocatorias_extension",
                    when="BEFORE",
                ),
            ),
        ),
    ]
