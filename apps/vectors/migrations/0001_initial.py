import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("custody", "0011_reportos"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Vector",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="VendorPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("pesos", models.DecimalField(decimal_places=6, max_digits=18)),
                ("clean", models.DecimalField(decimal_places=6, max_digits=18)),
                ("yield_rate", models.DecimalField(decimal_places=4, max_digits=10)),
                ("spread", models.DecimalField(decimal_places=4, max_digits=10, null=True)),
                ("is_correction", models.BooleanField()),
                (
                    "security",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="custody.security",
                    ),
                ),
                (
                    "vector",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="prices", to="vectors.vector"
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="vector",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="3f82e68ef38b8c8d57c74b612a4a44c1aa1200a9",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_5aad1",
                    table="vectors_vector",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="vector",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="87e4b48845eb1cc41b58eeb6cb8e909a6086b020",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_8160b",
                    table="vectors_vector",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="vendorprice",
            index=models.Index(fields=["security", "day", "id"], name="vendor_prices_by_note"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="vendorprice",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a9e02e1664e6fa19ea298010fc857491f9506ab6",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_2249a",
                    table="vectors_vendorprice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="vendorprice",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="75fdc6e2b784b5fcff0034d2187e759fccea6fe5",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_5066d",
                    table="vectors_vendorprice",
                    when="BEFORE",
                ),
            ),
        ),
    ]
