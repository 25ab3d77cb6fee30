from django.db import migrations, models

import exchange.members.language


class Migration(migrations.Migration):
    dependencies = [("members", "0003_letters")]

    operations = [
        migrations.AlterField(
            model_name="user",
            name="language",
            field=models.CharField(choices=exchange.members.language.language_choices, default="pl", max_length=2),
        ),
    ]
