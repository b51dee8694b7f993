import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("convocatorias", "0010_auctions_by_issuer"),
        ("custody", "0009_earlier_payouts"),
        ("participants", "0010_administrators"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="auction",
            name="frozen_once_published",
        ),
        migrations.AddField(
            model_name="auction",
            name="method",
            field=models.CharField(
                choices=[("auction", "Auction"), ("book", "Book-building"), ("direct", "Direct placement")],
                db_default="auction",
                default="auction",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="auction",
            name="state",
            field=models.CharField(
                choices=[
                    ("draft", "Draft"),
                    ("published", "Upcoming"),
                    ("open", "Open"),
                    ("closed", "Awaiting decision"),
                    ("offered", "On offer"),
                    ("allocated", "Allocated"),
                    ("void", "Void"),
                    ("cancelled", "Cancelled"),
                ],
                db_index=True,
                default="draft",
                max_length=10,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auction",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_published",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE moving text[] := '{state,issued,round,opens_at,closes_at,issue_date,settlement_date,issue_udi,settlement_udi}';",
                    func="\n    IF OLD.state = 'draft' THEN\n        RETURN COALESCE(NEW, OLD);\n    END IF;\n    IF TG_OP = 'UPDATE' AND OLD.isin = '' AND NEW.isin <> '' AND to_jsonb(NEW) - 'isin' = to_jsonb(OLD) - 'isin' THEN\n        RETURN NEW;\n    END IF;\n    IF TG_OP = 'UPDATE' AND OLD.state = 'offered' AND to_jsonb(NEW) - 'closes_at' = to_jsonb(OLD) - 'closes_at' THEN\n        RETURN NEW;\n    END IF;\n    IF TG_OP = 'DELETE' OR NEW.state = 'draft' OR OLD.state IN ('allocated', 'void', 'cancelled')\n        OR to_jsonb(NEW) - moving <> to_jsonb(OLD) - moving THEN\n        RAISE EXCEPTION 'A published convocatoria cannot change';\n    END IF;\n    IF (NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date, NEW.issue_udi, NEW.settlement_udi)\n        IS DISTINCT FROM\n        (OLD.round, OLD.opens_at, OLD.closes_at, OLD.issue_date, OLD.settlement_date, OLD.issue_udi, OLD.settlement_udi)\n        AND NOT EXISTS (\n            SELECT FROM convocatorias_suspension s\n            WHERE (s.auction_id, s.round, s.round, s.opens_at, s.closes_at, s.issue_date, s.settlement_date)\n                = (NEW.id, OLD.round + 1, NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date)\n                AND (s.issue_udi, s.settlement_udi) IS NOT DISTINCT FROM (NEW.issue_udi, NEW.settlement_udi)\n        ) THEN\n        RAISE EXCEPTION 'Only a suspension moves the dates of a published convocatoria';\n    END IF;\n    RETURN NEW;\n",
                    hash="ce186e7700692f3fdc73568e479fbf80ea3c0362",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_published_4a11c",
                    table="convocatorias_auction",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="auction",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("method", "auction"),
                    models.Q(("state__in", ("published", "open", "closed")), _negated=True),
                    _connector="OR",
                ),
                name="only_auctions_go_live",
            ),
        ),
    ]
