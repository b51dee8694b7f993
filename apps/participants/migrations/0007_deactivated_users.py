from django.db import migrations

END_ACCESS = """
    UPDATE participants_apitoken SET revoked_at = cebur_now()
    WHERE revoked_at IS NULL AND user_id IN (SELECT id FROM participants_user WHERE NOT is_active);
    UPDATE participants_user SET session_mark = md5(random()::text) WHERE NOT is_active;
"""


class Migration(migrations.Migration):
    """Ends the sessions and tokens of users who were deactivated before a deactivation did so."""

    dependencies = [("participants", "0006_attempts_and_secret_pages"), ("core", "0002_clock")]

    operations = [migrations.RunSQL(END_ACCESS, reverse_sql=migrations.RunSQL.noop)]
