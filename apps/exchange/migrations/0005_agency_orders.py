import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0004_listed_security"),
        ("participants", "0003_brokerage_roles"),
    ]

    operations = [
        migrations.CreateModel(
            name="News",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ],
        ),
        migrations.AddField(
            model_name="order",
            name="is_agency",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["buy_order"], name="trades_by_buy_order"),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["sell_order"], name="trades_by_sell_order"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="order",
            trigger=pgtrigger.compiler.Trigger(
                name="makes_news",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (NEW."is_agency")',
                    func="\n                    INSERT INTO exchange_news (organisation_id, order_id) VALUES (NEW.organisation_id, NEW.id);\n                    NOTIFY cebur_news;\n                    RETURN NULL;\n                ",
                    hash="827888de7e625b0017420b4418061ec42d468151",
                    operation="UPDATE",
                    pgid="pgtrigger_makes_news_6bc73",
                    table="exchange_order",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="news",
            name="order",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="exchange.order",
            ),
        ),
        migrations.AddField(
            model_name="news",
            name="organisation",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="participants.organisation",
            ),
        ),
        migrations.AddIndex(
            model_name="news",
            index=models.Index(fields=["organisation", "id"], name="news_by_member"),
        ),
    ]
