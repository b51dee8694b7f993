from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("participants", "0004_two_steps_and_scopes"), ("sessions", "0001_initial")]

    operations = [
        migrations.RunSQL(
            "UPDATE django_session SET session_key = left(encode(sha256(convert_to(session_key, 'UTF8')), 'hex'), 40)",
            reverse_sql="DELETE FROM django_session",
        )
    ]
