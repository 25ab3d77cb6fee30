"""A broker's saved regulatory fields."""

from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.sequencer.runner import sequenced
from exchange.supervision import events
from exchange.trading.models import BrokerDefaults
from exchange.trading.queries import regulatory_fields


def save_order_defaults(*, by: User, **fields: str) -> dict[str, str]:
    """Replace the broker's defaults, named as in `regulatory_fields.FIELDS`. Return what its orders will carry."""
    member = by.member_code
    saved = dict.fromkeys(regulatory_fields.FIELDS, "") | fields
    with sequenced(by) as turn:
        code = saved["hedging_code"]
        if code and not regulatory_fields.hedging_codes_of(member).filter(code=code).exists():
            raise Refusal("invalid", "Your firm has no hedging code %(code)s.", field="hedging_code", code=code)
        BrokerDefaults.objects.update_or_create(broker=by, defaults=saved)
        turn.journal(events.BrokerDefaultsSaved(member=member, particulars=saved))
        turn.reference_changed()
        return regulatory_fields.defaults_of(by)
