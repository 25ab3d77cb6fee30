"""Bodies that several calls take."""

from exchange.rules.markets import MARKETS
from exchange.web.api import fields


class ControlReason(fields.Shape):
    reason = fields.ReasonField()


class ControlNote(fields.Shape):
    reason = fields.ReasonField(required=False, allow_blank=True)


class ControlScope(ControlReason):
    market = fields.ChoiceField(MARKETS, required=False, allow_null=True)
    instrument = fields.CodeField(required=False, allow_null=True)


class LaterEnd(ControlReason):
    until = fields.MomentField()
