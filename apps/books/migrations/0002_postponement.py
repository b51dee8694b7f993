import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("books", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="book",
            name="frozen_once_launched",
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="book",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_launched",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE moving text[] := '{state,closes_at,lapses_at,reason}';",
                    func="\n    IF TG_OP = 'DELETE' OR OLD.state IN ('allocated', 'cancelled')\n        OR OLD.state = 'closed' AND (NEW.state = 'open' OR NEW.closes_at <> OLD.closes_at)\n        OR OLD.terms_hash <> '' AND to_jsonb(NEW) - moving <> to_jsonb(OLD) - moving THEN\n        RAISE EXCEPTION 'A book keeps its terms, and never reopens';\n    END IF;\n    RETURN NEW;\n",
                    hash="eea7fd37c053ce48b4145b6571f46dc4b4214837",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_launched_0ba9d",
                    table="books_book",
                    when="BEFORE",
                ),
            ),
        ),
    ]
