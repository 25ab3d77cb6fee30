"""Renames a model and a field. The table and the column keep the released names, so no SQL runs."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("trading", "0003_trade_of_instrument")]

    operations = [
        migrations.AlterModelTable("call", "trading_call"),
        migrations.RenameModel("Call", "CallAuction"),
        migrations.AlterField("order", "particulars", models.JSONField(null=True, db_column="particulars")),
        migrations.RenameField("order", "particulars", "regulatory_fields"),
    ]
