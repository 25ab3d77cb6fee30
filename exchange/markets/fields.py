"""Model fields that the apps share."""

from decimal import Decimal

from django.db import models


class WholeNumberField(models.Field[int, int]):
    """An integer of up to 38 digits. The largest price times the largest quantity overflows 64 bits."""

    def db_type(self, connection: object) -> str:
        return "numeric(38, 0)"

    def from_db_value(self, value: Decimal | None, expression: object, connection: object) -> int | None:
        return None if value is None else int(value)
