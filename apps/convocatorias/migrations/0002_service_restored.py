from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("convocatorias", "0001_initial")]

    operations = [
        migrations.AlterField(
            model_name="event",
            name="kind",
            field=models.CharField(
                choices=[
                    ("published", "Convocatoria published"),
                    ("opened", "Bidding opened"),
                    ("closing_soon", "Bidders reminded of the close"),
                    ("closed", "Bidding closed"),
                    ("outage", "Outage declared"),
                    ("continued", "Continued through the control desk"),
                    ("restored", "Service restored"),
                    ("suspended", "Suspended to the next business day"),
                    ("cancelled", "Auction cancelled"),
                    ("told", "Participants told by other means"),
                    ("decision_due", "Issuer reminded to decide"),
                    ("allocated", "Titles allocated"),
                    ("void", "Declared void"),
                    ("result_notice", "Result notice published"),
                    ("placement_notice", "Aviso de colocación published"),
                    ("duty_reminder", "Reminder of a duty"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="outage",
            name="resolution",
            field=models.CharField(
                blank=True,
                choices=[
                    ("restored", "Go on online: the service is restored"),
                    ("continue", "Continue through the control desk"),
                    ("suspend", "Suspend to the next business day"),
                    ("cancel", "Cancel the auction"),
                ],
                max_length=10,
            ),
        ),
    ]
