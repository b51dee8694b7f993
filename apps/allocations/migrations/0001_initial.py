import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import apps.core.columns


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("orders", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Grouping",
            fields=[
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="grouping",
                        serialize=False,
                        to="orders.order",
                    ),
                ),
                ("deadline", models.DateTimeField(null=True)),
                ("split_at", models.DateTimeField(null=True)),
                ("directed_by", models.CharField(blank=True, max_length=300)),
                ("parts", models.ManyToManyField(related_name="groupings", to="orders.order")),
            ],
        ),
        migrations.CreateModel(
            name="Miss",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "duty",
                    models.CharField(
                        choices=[
                            ("allocation", "A trade was not allocated at once"),
                            ("split", "The client did not direct its split in time"),
                            ("remainder", "A package was not closed on its day"),
                            ("restricted", "A restricted share was held overnight"),
                            ("signature", "A package's report was not signed by the next business day"),
                            ("confirmation", "A confirmation was not sent on its day"),
                        ],
                        max_length=15,
                    ),
                ),
                ("due_at", models.DateTimeField()),
                ("noticed_at", models.DateTimeField()),
                (
                    "brokerage",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="misses", to="orders.brokerage"
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="orders.contract"
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="orders.order"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Package",
            fields=[
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="package",
                        serialize=False,
                        to="orders.order",
                    ),
                ),
                ("reason", models.CharField(max_length=300)),
                ("is_illiquid", models.BooleanField()),
                ("is_restricted", models.BooleanField()),
                ("closes_at", models.DateTimeField()),
                ("closed_at", models.DateTimeField(null=True)),
                ("signed_at", models.DateTimeField(null=True)),
                ("digest", models.CharField(blank=True, max_length=64)),
                ("is_followed_up", models.BooleanField(default=False)),
                (
                    "signed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("qty", models.BigIntegerField()),
                ("reason", models.CharField(max_length=300)),
                ("best_price", models.DecimalField(decimal_places=4, max_digits=14, null=True)),
                ("at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("offered", "Awaiting consent"),
                            ("done", "Allocated"),
                            ("declined", "Declined"),
                            ("lapsed", "Lapsed"),
                        ],
                        max_length=10,
                    ),
                ),
                ("answered_at", models.DateTimeField(null=True)),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="offers", to="orders.contract"
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="orders.order"
                    ),
                ),
                (
                    "package",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="offers", to="allocations.package"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Paper",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("is_monthly", models.BooleanField()),
                ("told_at", models.DateTimeField(null=True)),
                (
                    "contract",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="papers",
                        to="orders.contract",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Fill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("individual", "Individual order"),
                            ("global", "Global order"),
                            ("package", "Package order"),
                            ("remainder", "Remainder of a package"),
                            ("surplus", "Surplus to the firm"),
                        ],
                        max_length=10,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("day", models.DateField()),
                ("due_on", models.DateField()),
                ("qty", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=4, max_digits=14)),
                ("value", apps.core.columns.WholeField()),
                ("accrued", apps.core.columns.WholeField()),
                ("commission", apps.core.columns.WholeField()),
                ("iva", apps.core.columns.WholeField()),
                (
                    "brokerage",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="orders.brokerage",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="fills",
                        to="orders.contract",
                    ),
                ),
                (
                    "execution",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="fills",
                        to="orders.execution",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="fills",
                        to="orders.order",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="allocations.fill",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["order", "id"], name="fills_by_order"),
                    models.Index(fields=["contract", "day", "id"], name="fills_by_contract"),
                    models.Index(fields=["brokerage", "id"], name="fills_by_brokerage"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("execution", "order", "contract"), name="each_fill_once")
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fill",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="36c47f861d3f9a13d8e2965d8e00929ee5b4a2c9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_57219",
                    table="allocations_fill",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fill",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="fe36ccd3f5288929518a226c9552065974ff2e9a",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_0317e",
                    table="allocations_fill",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="grouping",
            index=models.Index(condition=models.Q(("split_at", None)), fields=["order"], name="groupings_to_split"),
        ),
        migrations.AddConstraint(
            model_name="miss",
            constraint=models.UniqueConstraint(
                fields=("duty", "order", "contract", "due_at"), name="each_miss_once", nulls_distinct=False
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="miss",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1c65d977c2f539999938f508f531c34f6bb5accb",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_8fa0d",
                    table="allocations_miss",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="miss",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="6b9d7cb04f16b06ff941a43989dc63442f0feaa9",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_be877",
                    table="allocations_miss",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="package",
            index=models.Index(condition=models.Q(("closed_at", None)), fields=["closes_at"], name="packages_to_close"),
        ),
        migrations.AddIndex(
            model_name="package",
            index=models.Index(
                condition=models.Q(("is_followed_up", False)), fields=["closes_at"], name="packages_to_follow_up"
            ),
        ),
        migrations.AddIndex(
            model_name="paper",
            index=models.Index(condition=models.Q(("told_at", None)), fields=["day"], name="papers_to_tell"),
        ),
        migrations.AddConstraint(
            model_name="paper",
            constraint=models.UniqueConstraint(fields=("contract", "day", "is_monthly"), name="each_paper_once"),
        ),
    ]
