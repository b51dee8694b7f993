from django.db import migrations, models

# An investor who could already bid in a live auction still can.
ACCEPT = """
UPDATE convocatorias_invitee i SET line_accepted = true
FROM convocatorias_auction a, participants_creditline l
WHERE a.id = i.auction_id AND l.organisation_id = i.organisation_id
    AND i.is_investor AND a.state IN ('published', 'open', 'closed')
"""


class Migration(migrations.Migration):
    dependencies = [("convocatorias", "0002_service_restored")]

    operations = [
        migrations.AddField(
            model_name="invitee",
            name="line_accepted",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.RunSQL(ACCEPT, migrations.RunSQL.noop),
    ]
