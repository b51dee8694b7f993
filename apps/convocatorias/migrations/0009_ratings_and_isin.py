import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("convocatorias", "0008_terms_of_any_note"),
        ("custody", "0009_earlier_payouts"),
        ("participants", "0009_permissions"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="auction",
            name="frozen_once_published",
        ),
        migrations.AddField(
            model_name="auction",
            name="grades",
            field=models.JSONField(db_default=[], default=list),
        ),
        migrations.AddField(
            model_name="auction",
            name="isin",
            field=models.CharField(blank=True, db_default="", default="", max_length=12),
        ),
        migrations.AddField(
            model_name="auction",
            name="rating_band",
            field=models.PositiveSmallIntegerField(db_default=6, default=6),
        ),
        migrations.AddIndex(
            model_name="auction",
            index=models.Index(fields=["rating_band", "closes_at"], name="auctions_by_rating"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auction",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_published",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE moving text[] := '{state,issued,round,opens_at,closes_at,issue_date,settlement_date,issue_udi,settlement_udi}';",
                    func="\n    IF OLD.state = 'draft' THEN\n        RETURN COALESCE(NEW, OLD);\n    END IF;\n    IF TG_OP = 'UPDATE' AND OLD.isin = '' AND NEW.isin <> '' AND to_jsonb(NEW) - 'isin' = to_jsonb(OLD) - 'isin' THEN\n        RETURN NEW;\n    END IF;\n    IF TG_OP = 'DELETE' OR NEW.state = 'draft' OR OLD.state IN ('allocated', 'void', 'cancelled')\n        OR to_jsonb(NEW) - moving <> to_jsonb(OLD) - moving THEN\n        RAISE EXCEPTION 'A published convocatoria cannot change';\n    END IF;\n    IF (NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date, NEW.issue_udi, NEW.settlement_udi)\n        IS DISTINCT FROM\n        (OLD.round, OLD.opens_at, OLD.closes_at, OLD.issue_date, OLD.settlement_date, OLD.issue_udi, OLD.settlement_udi)\n        AND NOT EXISTS (\n            SELECT FROM convocatorias_suspension s\n            WHERE (s.auction_id, s.round, s.round, s.opens_at, s.closes_at, s.issue_date, s.settlement_date)\n                = (NEW.id, OLD.round + 1, NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date)\n                AND (s.issue_udi, s.settlement_udi) IS NOT DISTINCT FROM (NEW.issue_udi, NEW.settlement_udi)\n        ) THEN\n        RAISE EXCEPTION 'Only a suspension moves the dates of a published convocatoria';\n    END IF;\n    RETURN NEW;\n",
                    hash="4bb714d3c29bfb0eb62eccb67d3b021cd5b56b4c",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_published_4a11c",
                    table="convocatorias_auction",
                    when="BEFORE",
                ),
            ),
        ),
    ]
