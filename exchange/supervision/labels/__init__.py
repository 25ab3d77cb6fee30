"""Supervision's codes and journal entries, in words."""

from exchange.rules.refusal import Phrase

DROP_REASONS = {
    "unconfirmed": Phrase("It was not confirmed in time."),
    "suspended": Phrase("Trading in the instrument was suspended."),
    "insufficient_rights": Phrase("The seller lacked the rights."),
    "insufficient_collateral": Phrase("The buyer lacked the cover."),
    "not_admitted": Phrase("One of the parties could no longer trade on RPM."),
    "not_allowed": Phrase("The account of one of the parties was closed."),
    "market_closed": Phrase("The OTC day was called off."),
}
