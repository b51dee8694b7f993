from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("convocatorias", "0003_accepted_lines")]

    operations = [
        migrations.CreateModel(
            name="DeskContact",
            fields=[
                ("id", models.BooleanField(default=True, primary_key=True, serialize=False)),
                ("text", models.CharField(max_length=200)),
            ],
        ),
    ]
