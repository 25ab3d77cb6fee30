"""A broker's saved regulatory fields."""

from exchange.markets.sequencer import sequenced
from exchange.members.models import User
from exchange.rules.refusal import Refusal
from exchange.trading import particulars
from exchange.trading.models import BrokerDefaults


def save_order_defaults(*, by: User, **fields: str) -> dict[str, str]:
    """Replace the broker's defaults with these of `particulars.FIELDS`. Returns what its orders will carry."""
    member = by.member_code
    saved = dict.fromkeys(particulars.FIELDS, "") | fields
    with sequenced(by) as turn:
        if (code := saved["hedging_code"]) and not particulars.hedging_codes_of(member).filter(code=code).exists():
            raise Refusal("invalid", "Your firm has no hedging code %(code)s.", field="hedging_code", code=code)
        BrokerDefaults.objects.update_or_create(broker=by, defaults=saved)
        turn.record("broker.defaults_saved", member=member, particulars=saved)
        turn.reference_changed()
        return particulars.defaults_of(by)
