import django.contrib.postgres.fields
from django.db import migrations, models

from apps.participants.models import usual_permissions


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0008_representative"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="permissions",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(
                    choices=[
                        ("view", "View"),
                        ("enter", "Enter"),
                        ("release", "Release"),
                        ("administer", "Administer"),
                    ],
                    max_length=10,
                ),
                db_default=["view", "enter"],
                default=usual_permissions,
                size=None,
            ),
        ),
    ]
