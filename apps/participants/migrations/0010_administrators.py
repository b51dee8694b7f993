from django.db import migrations

# An administrator also reaches the firm's users of other roles, which a manager never did. Where there can be any,
# the operator decides.
NAME_ADMINISTRATORS = """
    UPDATE participants_user u SET permissions = array_append(u.permissions, 'administer')
    FROM participants_organisation o
    WHERE o.id = u.organisation_id AND o.roles::text[] <@ ARRAY['member', 'investor']
        AND u.is_manager AND u.role IN ('member', 'investor') AND NOT 'administer' = ANY (u.permissions)
"""


class Migration(migrations.Migration):
    dependencies = [("participants", "0009_permissions")]

    operations = [migrations.RunSQL(NAME_ADMINISTRATORS, migrations.RunSQL.noop)]
