import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    """The table keeps its name. The trigger is made again, since its name comes from the model's."""

    dependencies = [
        ("exchange", "0010_awaited"),
        # That one refers to the model by its former name.
        ("orders", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(model_name="order", name="makes_news"),
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterModelTable(name="order", table="exchange_order"),
                migrations.RenameModel(old_name="Order", new_name="VenueOrder"),
            ]
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="venueorder",
            trigger=pgtrigger.compiler.Trigger(
                name="makes_news",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (NEW."is_agency")',
                    func="\n                    INSERT INTO exchange_news (organisation_id, order_id) VALUES (NEW.organisation_id, NEW.id);\n                    NOTIFY cebur_news;\n                    RETURN NULL;\n                ",
                    hash="7af0e26bda07469b971cf884f7312f7a9f80f583",
                    operation="UPDATE",
                    pgid="pgtrigger_makes_news_c7e0f",
                    table="exchange_order",
                    when="AFTER",
                ),
            ),
        ),
    ]
