import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("awards", "0008_corrections"),
        ("bids", "0005_take_bids_within_limits"),
    ]

    operations = [
        migrations.CreateModel(
            name="Trim",
            fields=[
                (
                    "bid",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="trim",
                        serialize=False,
                        to="bids.bid",
                    ),
                ),
                ("titles", models.BigIntegerField()),
            ],
        ),
        migrations.AddField(
            model_name="result",
            name="noncompetitive",
            field=models.DecimalField(decimal_places=2, max_digits=24, null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="trimmed_bids",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AlterField(
            model_name="result",
            name="ending",
            field=models.CharField(
                choices=[
                    ("chosen", "The valid bids did not reach the smallest issue."),
                    ("declared", "The issuer declared it void."),
                    ("lapsed", "The issuer did not decide within two hours of the close."),
                    ("no_bids", "No valid bid was received."),
                    ("no_rate", "No competitive bid sets a rate."),
                ],
                max_length=10,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trim",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2ee7dad38ba3533205f937cb89b9e982a037a91d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_748e1",
                    table="awards_trim",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trim",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="da181390a350e2d2c43fd776fde87dc0b780e1ae",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_5ff29",
                    table="awards_trim",
                    when="BEFORE",
                ),
            ),
        ),
    ]
