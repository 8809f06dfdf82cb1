import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("surveys", "0013_namesakes"),
    ]

    operations = [
        migrations.AddField(
            model_name="survey",
            name="discussion",
            field=models.TextField(
                blank=True, validators=[django.core.validators.MaxLengthValidator(10000)]
            ),
        ),
        migrations.AddField(
            model_name="survey",
            name="recommendations",
            field=models.TextField(
                blank=True, validators=[django.core.validators.MaxLengthValidator(10000)]
            ),
        ),
    ]
