"""Checking the ledgers, and making the situations that the clearing house deals with."""

from clearing import recount
from exchange.sequencer.runner import sequenced
from tests.support import supervision
from tests.support.exchange import MON, TUE


def differences():
    with sequenced(None) as turn:
        return [str(difference) for difference in recount.differences(turn)]


def set_parameter(parameter, value, holds_from=MON):
    supervision.set_parameter(parameter.key, value, holds_from)


def cash(ex, members):
    return [ex.get(member, "/cover")["cash"] for member in members]


def fall_short(ex):
    """A sells B 1 MWh at 30.00 and 0.4 MWh of it is seized, so Tuesday's run suspends trade 1."""
    ex.endow("BC")
    ex.certify("A", 1000, number="X")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 1000, "30.00")
    ex.post("registrar", "/seizures", account="A", certificate="X", quantity=400, reason="court order")
    ex.at(TUE, "15:00")
