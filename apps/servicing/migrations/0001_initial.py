import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import apps.core.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("custody", "0008_payouts_and_tax"),
        ("participants", "0008_representative"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Arrears",
            fields=[
                (
                    "payout",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="arrears",
                        serialize=False,
                        to="custody.payout",
                    ),
                ),
                ("since", models.DateField()),
                ("charged_on", models.DateField(null=True)),
                ("rate", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("charged", apps.core.columns.WholeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="PeriodNotice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("interest", apps.core.columns.FractionField()),
                ("principal", apps.core.columns.FractionField()),
                ("reference", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("rate", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("unit", models.DecimalField(decimal_places=6, max_digits=14)),
                ("stored_values", models.JSONField(default=list)),
                ("number", models.PositiveSmallIntegerField()),
                ("starts", models.DateField()),
                ("ends", models.DateField()),
                ("record_on", models.DateField()),
                ("paid_on", models.DateField()),
                ("face", models.DecimalField(decimal_places=10, max_digits=20)),
                ("titles", apps.core.columns.WholeField()),
                ("drafted_at", models.DateTimeField()),
                (
                    "note",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="period_notices", to="custody.cebur"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TaxYear",
            fields=[
                ("year", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                ("rate", models.DecimalField(decimal_places=4, max_digits=7)),
                ("divisor", models.PositiveSmallIntegerField(default=365)),
            ],
            options={
                "ordering": ["-year"],
            },
        ),
        migrations.CreateModel(
            name="Correction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("stored_values", models.JSONField()),
                ("rate", models.DecimalField(decimal_places=6, max_digits=12, null=True)),
                ("amount", apps.core.columns.FractionField(null=True)),
                ("difference", apps.core.columns.WholeField(null=True)),
                ("at", models.DateTimeField()),
                (
                    "payout",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="corrections", to="custody.payout"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DeferredTax",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("until", models.DateField()),
                ("converted_on", models.DateField()),
                ("received", apps.core.columns.WholeField()),
                ("year", models.PositiveSmallIntegerField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.account"
                    ),
                ),
                (
                    "note",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="custody.cebur"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PartPayment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("amount", apps.core.columns.WholeField()),
                ("at", models.DateTimeField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "note",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="part_payments", to="custody.cebur"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Publication",
            fields=[
                (
                    "notice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="publication",
                        serialize=False,
                        to="servicing.periodnotice",
                    ),
                ),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Servicing",
            fields=[
                (
                    "note",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="servicing",
                        serialize=False,
                        to="custody.cebur",
                    ),
                ),
                ("next_look", models.DateField(db_index=True, null=True)),
                ("warned", models.JSONField(default=list)),
                ("alerted", models.JSONField(default=list)),
                ("waited", models.JSONField(default=list)),
                (
                    "representative",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="represented",
                        to="participants.organisation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TaxLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("since", models.DateField(null=True)),
                ("until", models.DateField(null=True)),
                ("earned", apps.core.columns.WholeField()),
                ("assessed", apps.core.columns.WholeField()),
                ("withheld", apps.core.columns.WholeField()),
                ("source", models.CharField(blank=True, max_length=60)),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.account",
                    ),
                ),
                (
                    "note",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="custody.cebur",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="correction",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c3f3c9a1b83dc5242896fba43b3bda19d31f3f15",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_274c8",
                    table="servicing_correction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="correction",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="46aba86e33697477b8b21df4b6c679803467df4f",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_07dc9",
                    table="servicing_correction",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="partpayment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0bb997f82ce6630e7d1a53f9d15e79ac5d1ceab7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a5620",
                    table="servicing_partpayment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="partpayment",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="ef3544653205a653a7f45b3a5d0e6a67b429bf3f",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_1540a",
                    table="servicing_partpayment",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="publication",
            name="by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="periodnotice",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="61a50a3caebf93f9ed569b5fc7f5acdee0925d74",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_58285",
                    table="servicing_periodnotice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="periodnotice",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="939fc15a90d0f41f803bcdc83aa0bb8fbfa8da83",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_47507",
                    table="servicing_periodnotice",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="taxline",
            index=models.Index(fields=["account", "note", "until"], name="tax_by_holding"),
        ),
        migrations.AddIndex(
            model_name="taxline",
            index=models.Index(
                condition=models.Q(("assessed", models.F("withheld")), _negated=True),
                fields=["account"],
                name="tax_carried",
            ),
        ),
        migrations.AddIndex(
            model_name="taxline",
            index=models.Index(fields=["day"], name="tax_by_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="taxline",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d32cc32760e4cd797a82a057f69946b467b0c896",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_5232f",
                    table="servicing_taxline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="taxline",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="b2b4099f3a54dd79dbcd622ba6e5528f8b5bb45c",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_2dd87",
                    table="servicing_taxline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="publication",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="849b652787aaed38a320a81055d4adf2f056e0be",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_40bab",
                    table="servicing_publication",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="publication",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="869e140842f6b3bb3c36a630f4b36f828b03b836",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_cf0d0",
                    table="servicing_publication",
                    when="BEFORE",
                ),
            ),
        ),
    ]
