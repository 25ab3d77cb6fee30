"""The API's value types. Input is strict: what is not exactly right is refused, never coerced."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from functools import cached_property, lru_cache, partial
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField, empty

from exchange.members.models import CODE_LENGTH, CODE_PATTERN, validate_code
from exchange.rules.calendar import FIRST_DAY, LAST_DAY, WARSAW
from exchange.rules.units import MAX_AMOUNT_GROSZE, MAX_ID, MAX_PRICE_GROSZE, MAX_QUANTITY, WHOLE_BP, hundredths

MAX_REASON_LENGTH = 500
_DECIMAL = re.compile(r"(-?)([0-9]{1,20})(?:\.([0-9]{1,2})0{0,20})?")
_CODE = re.compile(CODE_PATTERN)
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


class Serializer(serializers.Serializer[Any]):
    """A body, a query or a reply. A field that it does not know is refused, so a typo cannot pass unseen."""

    def to_internal_value(self, data: Any) -> Any:
        """Like DRF's, but faster: it raises no exception for each optional field that is left out."""
        if not isinstance(data, Mapping):
            return super().to_internal_value(data)
        if unknown := [name for name in data if name not in self.fields]:
            # ascii(): the name is the caller's text, and may not even be valid Unicode.
            raise ValidationError({ascii(name)[1:-1][:40]: [gettext("Unknown field.")] for name in unknown[:10]})
        checked: dict[str, Any] = {}
        errors = {}
        for name, field, optional, validate_field in self._inputs:
            if name in data or not optional:
                try:
                    value = field.run_validation(data.get(name, empty))
                    self.set_value(checked, field.source_attrs, validate_field(value) if validate_field else value)
                except ValidationError as error:
                    errors[name] = error.detail
        if errors:
            raise ValidationError(errors)
        return checked

    @cached_property
    def _inputs(self) -> list[tuple[str, Any, bool, Any]]:
        return [
            (name, field, not field.required and field.default is empty, getattr(self, f"validate_{name}", None))
            for name, field in self.fields.items()
            if not field.read_only
        ]

    def run_validators(self, value: Any) -> None:
        if self.validators:
            super().run_validators(value)

    @cached_property
    def _sources(self) -> list[tuple[str, str, Any]]:
        return [(name, str(field.source), field) for name, field in self.fields.items() if not field.write_only]

    def to_representation(self, instance: Any) -> dict[str, Any]:
        """Like DRF's, but reads a plain source directly, as DRF's general look-up is most of a long reply's cost."""
        read = instance.__getitem__ if isinstance(instance, Mapping) else partial(getattr, instance)
        reply = {}
        for name, source, field in self._sources:
            try:
                value = read(source)
            except (AttributeError, KeyError, ObjectDoesNotExist):
                value = empty
            if value is empty or callable(value):
                try:
                    value = field.get_attribute(instance)
                except SkipField:
                    continue
            reply[name] = None if value is None else field.to_representation(value)
        return reply


@extend_schema_field({"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]{1,2})?$", "example": "30.10"})
class HundredthsField(serializers.Field[Any, Any, str, Any]):
    """Text with two decimals outside, a whole number inside."""

    lowest = -MAX_AMOUNT_GROSZE
    highest = MAX_AMOUNT_GROSZE

    def __init__(self, *, lowest: int | None = None, **options: Any) -> None:
        super().__init__(**options)
        if lowest is not None:
            self.lowest = lowest

    def to_internal_value(self, data: object) -> int:
        match = _DECIMAL.fullmatch(data) if isinstance(data, str) else None
        if not match:
            raise ValidationError(gettext('Send a string with at most two decimals, such as "30.10".'))
        value = int(match[1] + match[2] + (match[3] or "").ljust(2, "0"))
        if not self.lowest <= value <= self.highest:
            bounds = {"lowest": hundredths(self.lowest), "highest": hundredths(self.highest)}
            raise ValidationError(gettext("Must be from %(lowest)s to %(highest)s.") % bounds)
        return value

    def to_representation(self, value: int) -> str:
        return hundredths(value)


class MoneyField(HundredthsField):
    """PLN outside, grosze inside."""


class PriceField(HundredthsField):
    lowest = 1
    highest = MAX_PRICE_GROSZE


class PercentField(HundredthsField):
    """Percent outside, basis points inside."""

    lowest = 1
    highest = WHOLE_BP


class IntegerField(serializers.IntegerField):
    """For bodies. In a query, where all is text, use DRF's own."""

    def to_internal_value(self, data: Any) -> int:
        if type(data) is not int:
            self.fail("invalid")
        return data


class QuantityField(IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"min_value": 1, "max_value": MAX_QUANTITY, **options})


class IdField(IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=MAX_ID, **options)


class BooleanField(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid")
        return data


class TextField(serializers.CharField):
    def __init__(self, *, max_length: int, **options: Any) -> None:
        super().__init__(max_length=max_length, **options)

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class CodeField(TextField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=CODE_LENGTH, validators=[validate_code], **options)

    def run_validation(self, data: Any = empty) -> Any:
        # A batch has thousands of codes. A valid one skips the five validators, which only explain what is wrong.
        if isinstance(data, str) and len(data) <= CODE_LENGTH and _CODE.match(data):
            return data
        return super().run_validation(data)


class ReasonField(TextField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=MAX_REASON_LENGTH, **options)


class ChoiceField(serializers.ChoiceField):
    """One of these values, such as the members of an enum."""

    def __init__(self, choices: Iterable[Any], **options: Any) -> None:
        super().__init__(list(choices), **options)

    def to_internal_value(self, data: Any) -> Any:
        if str(data) not in self.choice_strings_to_values:
            raise ValidationError(
                gettext("Must be one of: %(choices)s.") % {"choices": ", ".join(map(str, self.choices))}
            )
        return self.choice_strings_to_values[str(data)]

    def to_representation(self, value: Any) -> Any:
        return value if isinstance(value, str) else super().to_representation(value)


class ListField(serializers.ListField):
    """Refuses a list that is too long before it looks at the items."""

    def __init__(self, *, max_length: int, **options: Any) -> None:
        super().__init__(max_length=max_length, **options)
        self._longest = max_length

    def to_internal_value(self, data: Any) -> list[Any]:
        if isinstance(data, list) and len(data) > self._longest:
            self.fail("max_length", max_length=self._longest)
        return super().to_internal_value(data)


def _require_known_day(day: date) -> None:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise ValidationError(
            gettext("Must be from %(lowest)s to %(highest)s.") % {"lowest": FIRST_DAY, "highest": LAST_DAY}
        )


class DayField(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        if not (isinstance(value, str) and _DATE.fullmatch(value)):
            self.fail("invalid", format="YYYY-MM-DD")
        day = super().to_internal_value(value)
        _require_known_day(day)
        return day


@lru_cache(maxsize=64)
def _in_warsaw(utc: datetime) -> str:
    """Cached, as all the orders of a batch have the same time."""
    return utc.astimezone(WARSAW).isoformat()


class MomentField(serializers.DateTimeField):
    """ISO 8601. Without an offset it is Warsaw time, and an hour that a clock change skips or repeats is refused."""

    def to_internal_value(self, value: Any) -> datetime:
        try:
            parsed = datetime.fromisoformat(value if isinstance(value, str) and ":" in value else "")
        except ValueError:
            raise ValidationError(gettext('Send a date and time such as "2027-02-02T11:00".')) from None
        _require_known_day(parsed.date())
        if parsed.tzinfo is None:
            parsed = parsed.replace(tzinfo=WARSAW)
            if parsed.utcoffset() != parsed.replace(fold=1).utcoffset():
                raise ValidationError(gettext("The clocks change at that time. Add an offset, such as +01:00."))
        return parsed.astimezone(UTC)

    def to_representation(self, value: datetime) -> str:
        return _in_warsaw(value.astimezone(UTC))


@extend_schema_field({"type": "string", "nullable": True})
class OptionalTextField(serializers.Field[Any, Any, Any, Any]):
    """For replies: empty text is null."""

    def to_representation(self, value: str) -> str | None:
        return str(value) or None
