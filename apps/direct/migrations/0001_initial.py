import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("convocatorias", "0012_shares_and_extensions"),
        ("participants", "0010_administrators"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Deal",
            fields=[
                (
                    "issue",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="direct_deal",
                        serialize=False,
                        to="convocatorias.auction",
                    ),
                ),
                ("rate", models.DecimalField(decimal_places=2, max_digits=4)),
            ],
        ),
        migrations.CreateModel(
            name="Purchase",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveSmallIntegerField()),
                ("name", models.CharField(max_length=150)),
                ("titles", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Step",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "act",
                    models.CharField(
                        choices=[
                            ("agreed", "Agreed"),
                            ("offered", "Offered"),
                            ("closed", "Closed"),
                            ("withdrawn", "Withdrawn"),
                            ("entered", "Entered"),
                            ("confirmed", "Confirmed"),
                            ("declined", "Declined"),
                        ],
                        max_length=10,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("titles", models.BigIntegerField(null=True)),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deal",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1613f19436370ba7bc8f50579178441df0115580",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_04f81",
                    table="direct_deal",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="deal",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="c0ac7622062fb34161f44b1a25a12011e4663cf1",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_8a507",
                    table="direct_deal",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="purchase",
            name="deal",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name="purchases", to="direct.deal"
            ),
        ),
        migrations.AddField(
            model_name="purchase",
            name="organisation",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="participants.organisation"
            ),
        ),
        migrations.AddField(
            model_name="step",
            name="by",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="step",
            name="deal",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="steps", to="direct.deal"
            ),
        ),
        migrations.AddField(
            model_name="step",
            name="purchase",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="direct.purchase",
            ),
        ),
        migrations.AddConstraint(
            model_name="purchase",
            constraint=models.UniqueConstraint(fields=("deal", "number"), name="each_purchase_once"),
        ),
        migrations.AddConstraint(
            model_name="purchase",
            constraint=models.UniqueConstraint(fields=("deal", "organisation"), name="one_purchase_per_firm"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="purchase",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="30a20fa3a84207b0512ba11a1c84a0248810bdf5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c0ead",
                    table="direct_purchase",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="purchase",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="d5896fc16b12fdc58a579262ede01910f75472db",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_e09f8",
                    table="direct_purchase",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="step",
            constraint=models.UniqueConstraint(
                condition=models.Q(("act__in", ("confirmed", "declined"))),
                fields=("purchase",),
                name="one_answer_per_purchase",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="step",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="fa93f647a892daae84d4b1585270189d7995f259",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ac1d4",
                    table="direct_step",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="step",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="f33892fde91db9263a25d71807c88f64ab0ea14d",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_ad263",
                    table="direct_step",
                    when="BEFORE",
                ),
            ),
        ),
    ]
