import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("bids", "0001_initial"),
        ("convocatorias", "0001_initial"),
        ("participants", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Record",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("scope", models.CharField(max_length=10)),
                ("text", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Result",
            fields=[
                (
                    "auction",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="result",
                        serialize=False,
                        to="convocatorias.auction",
                    ),
                ),
                (
                    "ending",
                    models.CharField(
                        choices=[
                            ("chosen", "The valid bids did not reach the smallest issue."),
                            ("declared", "The issuer declared it void."),
                            ("lapsed", "The issuer did not decide within two hours of the close."),
                            ("no_bids", "No valid bid was received."),
                        ],
                        max_length=10,
                    ),
                ),
                ("decided_at", models.DateTimeField()),
                ("chosen_amount", models.DecimalField(decimal_places=2, max_digits=24, null=True)),
                ("chosen_cutoff", models.DecimalField(decimal_places=2, max_digits=5, null=True)),
                ("top_up_offered", models.BooleanField()),
                ("reference_rate", models.DecimalField(decimal_places=4, max_digits=7, null=True)),
                ("reference_day", models.DateField(null=True)),
                ("amount", models.DecimalField(decimal_places=2, max_digits=24)),
                ("cutoff", models.DecimalField(decimal_places=2, max_digits=5, null=True)),
                ("rate", models.DecimalField(decimal_places=4, max_digits=7, null=True)),
                ("lowest_rate", models.DecimalField(decimal_places=2, max_digits=5, null=True)),
                ("weighted_rate", models.DecimalField(decimal_places=4, max_digits=7, null=True)),
                ("price", models.DecimalField(decimal_places=8, max_digits=20, null=True)),
                ("proceeds", models.DecimalField(decimal_places=2, max_digits=24)),
                ("interest_cost", models.DecimalField(decimal_places=2, max_digits=24)),
                ("top_up", models.DecimalField(decimal_places=2, max_digits=24)),
                ("top_up_cash", models.DecimalField(decimal_places=2, max_digits=24)),
                ("demand", models.DecimalField(decimal_places=2, max_digits=24)),
                ("bid_to_cover", models.DecimalField(decimal_places=2, max_digits=24, null=True)),
                ("filled_at_cutoff", models.DecimalField(decimal_places=2, max_digits=5, null=True)),
                ("bids", models.PositiveIntegerField()),
                ("struck", models.PositiveIntegerField()),
                ("bidders", models.PositiveIntegerField()),
                ("winning_bids", models.PositiveIntegerField()),
                ("winners", models.PositiveIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="TopUpOffer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("round", models.PositiveSmallIntegerField()),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Assignment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assignments",
                        to="convocatorias.auction",
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="participants.organisation"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AssignmentLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("client", models.CharField(blank=True, max_length=120)),
                ("titles", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=8, max_digits=20)),
                ("cash", models.DecimalField(decimal_places=2, max_digits=24)),
                (
                    "assignment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="awards.assignment"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Award",
            fields=[
                (
                    "bid",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="award",
                        serialize=False,
                        to="bids.bid",
                    ),
                ),
                ("titles", models.BigIntegerField()),
                ("price", models.DecimalField(decimal_places=8, max_digits=20)),
                ("cash", models.DecimalField(decimal_places=2, max_digits=24)),
            ],
            options={
                "constraints": [models.CheckConstraint(condition=models.Q(("titles__gt", 0)), name="award_has_titles")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="award",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a979996cd494d96bd163639574b03dbae8eaa0f7",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_16c7a",
                    table="awards_award",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="award",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="5ec630b18c1c3e9f1d3fbd5d2e1d9feff2a6c7b3",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_fba86",
                    table="awards_award",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="record",
            name="auction",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="records",
                to="convocatorias.auction",
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="by",
            field=models.ForeignKey(
                db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="topupoffer",
            name="auction",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="top_up_offers",
                to="convocatorias.auction",
            ),
        ),
        migrations.AddField(
            model_name="topupoffer",
            name="by",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.PROTECT, to=settings.AUTH_USER_MODEL
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assignment",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="bbec05384be607e39fee8099ccfa00c1373dd840",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_0b9a1",
                    table="awards_assignment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assignment",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="f1a90c450e40a698ff6636b84a00b7ec3e355d27",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_61c9e",
                    table="awards_assignment",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assignmentline",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="76e4e1624a4e67359061dc71870605a515266ce5",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_11c66",
                    table="awards_assignmentline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="assignmentline",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="2d8bb92fd1ca9bebbd7f7c5b6c3145ed50003143",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_87e21",
                    table="awards_assignmentline",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(fields=("auction", "scope"), name="one_record_per_scope"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="record",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1eba17002d9d7910e595405222148ba4b7889a87",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_b562a",
                    table="awards_record",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="record",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="9941efa4ab5099849ad242424365a851d5dc5183",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_e96d7",
                    table="awards_record",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="result",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="6ffec03a12ff37daf7bcf4a2aed84e5ff0e58d27",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_4806b",
                    table="awards_result",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="result",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="60a714ebdeb5b892fbf9e4c90e557d03dd605183",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_00ebd",
                    table="awards_result",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="topupoffer",
            constraint=models.UniqueConstraint(fields=("auction", "round"), name="one_offer_per_round"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="topupoffer",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="d97bb4c36dd41eb7557d83dcf283abd46a3e47e4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_2a968",
                    table="awards_topupoffer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="topupoffer",
            trigger=pgtrigger.compiler.Trigger(
                name="no_truncate",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                IF NOT EXISTS (SELECT FROM core_sandbox) THEN\n                    RAISE EXCEPTION 'Cannot truncate %', TG_TABLE_NAME;\n                END IF;\n                RETURN NULL;\n            ",
                    hash="d0b337b75d0fff03fd984edbdbcbad117a33a6bb",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_no_truncate_13300",
                    table="awards_topupoffer",
                    when="BEFORE",
                ),
            ),
        ),
    ]
