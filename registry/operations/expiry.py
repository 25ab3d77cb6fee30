"""Warning the holders of an instrument that will soon stop being quoted."""

from django.urls import reverse

from exchange.rules.refusal import Phrase
from exchange.rules.units import Quantity, Unit
from exchange.sequencer import notices
from exchange.sequencer.turn import Turn
from registry import queries
from registry.operations import holds


def notify_holders(turn: Turn, code: str) -> None:
    instrument = turn.reference.instruments[code]
    for account, quantity in queries.free_rights_by_account(code):
        notices.notify(
            turn,
            holds.holders(turn.reference.accounts[account]),
            "instrument_ending",
            Phrase("%(instrument)s is quoted only until %(day)s", instrument=code, day=instrument.last_day),
            Phrase(
                "Account %(account)s holds %(quantity)s. After that day these rights can no longer be traded.",
                account=account,
                quantity=Quantity(quantity, Unit(instrument.unit)),
            ),
            link=f"{reverse('holdings')}?instrument={code}",
        )
