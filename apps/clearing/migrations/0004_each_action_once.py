from django.conf import settings
from django.db import migrations, models

FILL_IN = """
    UPDATE clearing_action AS a SET
        applied_at = CASE WHEN state = 'applied' THEN started_at END,
        is_repeat = state <> 'withdrawn' AND EXISTS (
            SELECT FROM clearing_action AS earlier
            WHERE (earlier.security_id, earlier.kind, earlier.ex_date) = (a.security_id, a.kind, a.ex_date)
                AND earlier.id < a.id AND earlier.state <> 'withdrawn'
        )
"""


class Migration(migrations.Migration):
    dependencies = [
        ("clearing", "0003_disclosure"),
        ("custody", "0005_awaits_notice"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="action",
            name="applied_at",
            field=models.DateTimeField(db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="action",
            name="is_repeat",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="action",
            name="last_trades",
            field=models.JSONField(db_default={}, default=dict),
        ),
        migrations.RunSQL(FILL_IN, migrations.RunSQL.noop),
        migrations.AddConstraint(
            model_name="action",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_repeat", False), models.Q(("state", "withdrawn"), _negated=True)),
                fields=("security", "kind", "ex_date"),
                name="each_action_once",
            ),
        ),
    ]
