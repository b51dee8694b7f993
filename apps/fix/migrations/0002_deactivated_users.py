from django.db import migrations

END_PASSWORDS = """
    UPDATE fix_session SET digest = '' WHERE user_id IN (SELECT id FROM participants_user WHERE NOT is_active)
"""


class Migration(migrations.Migration):
    """Ends the passwords of users who were deactivated before a deactivation did so."""

    dependencies = [("fix", "0001_initial")]

    operations = [migrations.RunSQL(END_PASSWORDS, reverse_sql=migrations.RunSQL.noop)]
