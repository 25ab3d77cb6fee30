"""Imports: send a file, read its preview, confirm it."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils import translation
from rest_framework import serializers

from exchange.imports import documents, queries, reports
from exchange.imports.files.cells import DATE_ORDERS, DECIMAL_MARKS, Style
from exchange.imports.files.decoding import LEGACY_ENCODINGS
from exchange.imports.kinds import IMPORTERS, KINDS, kind_for
from exchange.imports.models import Import
from exchange.imports.operations import sending, worker
from exchange.web.api import ApiRequest, Download, endpoint, fields, list_endpoint


class NewImportSerializer(fields.Serializer):
    kind = fields.ChoiceField(KINDS)
    file = serializers.FileField(help_text="CSV or XLSX.")
    reason = fields.ReasonField(required=False, allow_blank=True)
    decimal_mark = fields.ChoiceField(DECIMAL_MARKS, required=False, help_text="Settles `1,234`.")
    date_order = fields.ChoiceField(DATE_ORDERS, required=False, help_text="Settles `03/04/2027`.")
    encoding = fields.ChoiceField(LEGACY_ENCODINGS, required=False, help_text="Of a file that is not Unicode.")


class ImportSummarySerializer(fields.Serializer):
    id = serializers.IntegerField()
    kind = serializers.CharField()
    status = serializers.CharField(help_text=f"One of: {', '.join(Import.State.values)}.")
    name = serializers.CharField()
    format = serializers.CharField()
    by = serializers.CharField(source="by.email", allow_null=True, help_text="Null for the command line.")
    created_at = fields.MomentField()
    expires_at = fields.MomentField()
    saved_at = fields.MomentField(allow_null=True)
    rows = serializers.IntegerField()
    rows_read = serializers.IntegerField(help_text="The progress of checking or saving.")
    repeats = serializers.IntegerField(source="repeats_id", allow_null=True, help_text="An import of the same rows.")


class ImportProblemSerializer(fields.Serializer):
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField()
    code = serializers.CharField()
    message = serializers.CharField()


class ImportReportSerializer(ImportSummarySerializer):
    problems = ImportProblemSerializer(many=True)
    totals = serializers.ListField(child=serializers.CharField())
    ignored_columns = serializers.ListField(child=serializers.CharField())
    preview = serializers.ListField(child=serializers.DictField(), help_text="The first rows, worded for people.")


def _with_report(import_: Import) -> dict[str, Any]:
    return {**vars(import_), "by": import_.by, "status": import_.status, **reports.stored(import_)}


@endpoint(
    "POST",
    "imports",
    roles=IMPORTERS,
    takes=NewImportSerializer,
    reply=ImportReportSerializer,
    status=201,
    uploads=True,
)
def send_import(request: ApiRequest) -> dict[str, Any]:
    """Send a file to be checked. Nothing is saved until it is confirmed.

    A long file comes back as `checking`: ask for it until it is `ready` or `refused`.
    """
    data = dict(request.data)
    kind = data.pop("kind")
    file = data.pop("file")
    reason = data.pop("reason", "")
    import_ = sending.send_file(
        by=request.user, kind=kind, name=file.name, content=file.read(), style=Style(**data), reason=reason
    )
    return _with_report(import_)


class ImportFilterSerializer(fields.Serializer):
    kind = fields.ChoiceField(KINDS, required=False)


@list_endpoint("imports", roles=IMPORTERS, takes=ImportFilterSerializer, reply=ImportSummarySerializer)
def list_imports(request: ApiRequest) -> QuerySet[Import]:
    """The imports of the kinds that the caller may import; for a broker, its firm's."""
    return queries.imports_of(request.user).filter(**request.data)


@endpoint("GET", "imports/<int:id>", roles=IMPORTERS, reply=ImportReportSerializer)
def get_import(request: ApiRequest, id: int) -> dict[str, Any]:
    """An import's progress, problems and preview."""
    import_ = queries.import_of(request.user, id)
    worker.remind(import_)
    return _with_report(import_)


class ImportConfirmationSerializer(fields.Serializer):
    again = fields.BooleanField(required=False, help_text="Save orders or collateral that `repeats` an import.")


@endpoint(
    "POST",
    "imports/<int:id>/confirm",
    roles=IMPORTERS,
    takes=ImportConfirmationSerializer,
    reply=ImportReportSerializer,
)
def confirm_import(request: ApiRequest, id: int) -> dict[str, Any]:
    """Save all of a checked file's rows, or none.

    A long file comes back as `saving`: ask for it until that changes.
    """
    return _with_report(sending.confirm(by=request.user, id=id, **request.data))


@endpoint("POST", "imports/<int:id>/discard", roles=IMPORTERS, reply=ImportReportSerializer)
def discard_import(request: ApiRequest, id: int) -> dict[str, Any]:
    """Drop an import that has not been saved."""
    return _with_report(sending.discard(by=request.user, id=id))


class ImportTemplateSerializer(fields.Serializer):
    format = fields.ChoiceField(documents.FORMATS, default="csv")
    language = fields.ChoiceField(dict(settings.LANGUAGES), default="en")


@endpoint("GET", "imports/templates/<code:kind>", roles=IMPORTERS, takes=ImportTemplateSerializer, reply=Download)
def get_import_template(request: ApiRequest, kind: str) -> HttpResponseBase:
    """An empty file with a kind's header."""
    chosen = kind_for(request.user, kind)
    with translation.override(request.data["language"]):
        return documents.template_file(chosen, request.data["format"])
