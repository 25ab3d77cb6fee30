"""What an account held on a date, and the movements that led there."""

from datetime import date

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers

from exchange.markets import clock
from exchange.members.models import Account
from exchange.rules.refusal import Refusal
from exchange.web.api import Call, Download, endpoint, fields, listing
from registry import documents, queries, wording
from registry.access import READERS, STAFF
from registry.models import Posting

TAG = "holdings"


class RegisterAccountChoice(fields.Shape):
    account = fields.CodeField(required=False, help_text="By default the member's own; the staff must name one.")


class RegisterPeriod(RegisterAccountChoice):
    since = fields.DayField(required=False, help_text="By default the first day of the month.")


class RegisterBalance(fields.Shape):
    instrument = serializers.CharField()
    certificate = serializers.CharField()
    free = serializers.IntegerField()
    blocked = serializers.IntegerField()


class RegisterMovement(fields.Shape):
    id = serializers.IntegerField()
    at = fields.MomentField()
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="certificate.instrument_id")
    certificate = serializers.CharField(source="certificate.number")
    cause = fields.ChoiceField(wording.CAUSES)
    reference = serializers.IntegerField(allow_null=True, help_text="The id of the trade, block or seizure.")
    pocket = fields.ChoiceField([str(pocket) for pocket in wording.POCKETS])
    quantity = serializers.IntegerField(help_text="Negative where rights left the pocket.")


def _asked(call: Call, day: date) -> tuple[Account, date, date]:
    if not (code := call.data.get("account") or call.user.member_id):
        raise Refusal("invalid", "Name the account.", field="account")
    period = queries.statement_period(clock.today(), call.data.get("since"), day)
    return queries.account_of(call.user.member_id, code), *period


@listing("register-statements/<str:day>", roles=READERS, takes=RegisterAccountChoice, reply=RegisterBalance, tag=TAG)
def list_register_balances(call: Call, day: date) -> list[queries.Balance]:
    """An account's holdings at the end of a day."""
    account, _first, last = _asked(call, day)
    return queries.balances_on(account.code, last)


@listing(
    "register-statements/<str:day>/movements", roles=READERS, takes=RegisterPeriod, reply=RegisterMovement, tag=TAG
)
def list_register_movements(call: Call, day: date) -> QuerySet[Posting]:
    """An account's movements up to the end of a day."""
    account, first, last = _asked(call, day)
    return queries.movements_of(account.code, first, last)


@endpoint("GET", "register-statements/<str:day>/document", roles=READERS, takes=RegisterPeriod, reply=Download, tag=TAG)
def download_register_statement(call: Call, day: date) -> HttpResponseBase:
    """The account's statement as a PDF."""
    return documents.account_statement(*_asked(call, day))


@listing("certificates/<int:id>/movements", roles=STAFF, reply=RegisterMovement)
def list_certificate_movements(call: Call, id: int) -> QuerySet[Posting]:
    """A certificate's history of holders."""
    return queries.movements().filter(certificate=queries.certificate_with_id(id))
