from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0004_references_move_to_rates"),
    ]

    operations = [
        migrations.AddField(
            model_name="auditentry",
            name="address",
            field=models.CharField(blank=True, db_default="", max_length=64),
        ),
        migrations.AddField(
            model_name="auditentry",
            name="token_id",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["actor", "id"], name="audit_by_actor"),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(
                condition=models.Q(
                    ("action__in", ("sign_in_failed", "locked_out", "access_reset", "user_invited", "user_changed"))
                ),
                fields=["subject"],
                name="audit_about_a_user",
            ),
        ),
    ]
