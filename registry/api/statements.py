"""What an account held on a date, and the movements that led there."""

from datetime import date

from django.db.models import QuerySet
from django.http import HttpResponseBase
from rest_framework import serializers

from exchange.members.models import Account
from exchange.rules.refusal import Refusal
from exchange.sequencer import clock
from exchange.web.api import ApiRequest, Download, endpoint, fields, list_endpoint
from registry import documents, labels, queries
from registry.access import READERS, STAFF
from registry.models import Posting

TAG = "holdings"


class RegisterAccountChoiceSerializer(fields.Serializer):
    account = fields.CodeField(required=False, help_text="By default the member's own; the staff must name one.")


class RegisterPeriodSerializer(RegisterAccountChoiceSerializer):
    since = fields.DayField(required=False, help_text="By default the first day of the month.")


class RegisterBalanceSerializer(fields.Serializer):
    instrument = serializers.CharField()
    certificate = serializers.CharField()
    free = serializers.IntegerField()
    blocked = serializers.IntegerField()


class RegisterMovementSerializer(fields.Serializer):
    id = serializers.IntegerField()
    at = fields.MomentField()
    account = serializers.CharField(source="account_id")
    instrument = serializers.CharField(source="certificate.instrument_id")
    certificate = serializers.CharField(source="certificate.number")
    cause = fields.ChoiceField(labels.CAUSES)
    reference = serializers.IntegerField(allow_null=True, help_text="The id of the trade, block or seizure.")
    pocket = fields.ChoiceField([str(pocket) for pocket in labels.POCKETS])
    quantity = serializers.IntegerField(help_text="Negative where rights left the pocket.")


def _account_and_period(request: ApiRequest, day: date) -> tuple[Account, date, date]:
    if not (code := request.data.get("account") or request.user.member_id):
        raise Refusal("invalid", "Name the account.", field="account")
    period = queries.statement_period(clock.today(), request.data.get("since"), day)
    return queries.account_of(request.user.member_id, code), *period


@list_endpoint(
    "register-statements/<str:day>",
    roles=READERS,
    takes=RegisterAccountChoiceSerializer,
    reply=RegisterBalanceSerializer,
    tag=TAG,
)
def list_register_balances(request: ApiRequest, day: date) -> list[queries.Balance]:
    """An account's holdings at the end of a day."""
    account, _first, last = _account_and_period(request, day)
    return queries.balances_on(account.code, last)


@list_endpoint(
    "register-statements/<str:day>/movements",
    roles=READERS,
    takes=RegisterPeriodSerializer,
    reply=RegisterMovementSerializer,
    tag=TAG,
)
def list_register_movements(request: ApiRequest, day: date) -> QuerySet[Posting]:
    """An account's movements up to the end of a day."""
    account, first, last = _account_and_period(request, day)
    return queries.movements_of(account.code, first, last)


@endpoint(
    "GET",
    "register-statements/<str:day>/document",
    roles=READERS,
    takes=RegisterPeriodSerializer,
    reply=Download,
    tag=TAG,
)
def download_register_statement(request: ApiRequest, day: date) -> HttpResponseBase:
    """The account's statement as a PDF."""
    return documents.account_statement(*_account_and_period(request, day))


@list_endpoint("certificates/<int:id>/movements", roles=STAFF, reply=RegisterMovementSerializer)
def list_certificate_movements(request: ApiRequest, id: int) -> QuerySet[Posting]:
    """A certificate's history of holders."""
    return queries.movements_in(queries.certificate_with_id(id))
