from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("convocatorias", "0009_ratings_and_isin"),
        ("custody", "0009_earlier_payouts"),
        ("participants", "0009_permissions"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="auction",
            index=models.Index(fields=["issuer", "closes_at"], name="auctions_by_issuer"),
        ),
    ]
