"""The journal events of cash, allowances, fees, clearing runs and shortfalls."""

from datetime import date
from typing import Annotated

from exchange.rules.refusal import Phrase
from exchange.sequencer.event_types import Account, Day, Event, Price, Quantity, event

Amount = Annotated[int, Phrase("amount")]
Missing = Annotated[int, Phrase("missing")]
Note = Annotated[str, Phrase("note")]
ShortfallId = Annotated[int, Phrase("shortfall")]


class CashTransferEvent(Event):
    # Negative for a withdrawal.
    amount_grosze: Amount
    note: Note


@event("cash.deposit", Phrase("Cash – deposit"))
class CashDeposit(CashTransferEvent):
    pass


@event("cash.withdrawal", Phrase("Cash – withdrawal"))
class CashWithdrawal(CashTransferEvent):
    pass


class AllowanceTransferEvent(Event):
    account: Account
    # Negative for a withdrawal.
    quantity: Quantity
    note: Note


@event("allowances.deposit", Phrase("Allowances – deposit"))
class AllowancesDeposit(AllowanceTransferEvent):
    pass


@event("allowances.withdrawal", Phrase("Allowances – withdrawal"))
class AllowancesWithdrawal(AllowanceTransferEvent):
    pass


@event("fees.charged", Phrase("Fees – charged"))
class FeesCharged(Event):
    """One member's total for one clearing run, less refunds."""

    fee_grosze: Annotated[int, Phrase("fee")]
    vat_grosze: Annotated[int, Phrase("VAT")]


@event("fees.paid", Phrase("Fees – paid"))
class FeesPaid(Event):
    amount_grosze: Amount
    note: Note


@event("clearing.ran", Phrase("Clearing – ran"))
class ClearingRan(Event):
    settled: Annotated[int, Phrase("settled")]
    suspended: Annotated[int, Phrase("suspended")]
    paid_grosze: Annotated[int, Phrase("paid")]


@event("clearing.limits_stated", Phrase("Clearing – limits stated"))
class ClearingLimitsStated(Event):
    day: Day


@event("shortfall.found", Phrase("Shortfall – found"))
class ShortfallFound(Event):
    shortfall: ShortfallId
    account: Account
    missing: Missing
    buy_by: Annotated[date, Phrase("buy by")]


@event("shortfall.buy_in_named", Phrase("Shortfall – buy in named"))
class ShortfallBuyInNamed(Event):
    """Either `deal` or the column `order` is set."""

    shortfall: ShortfallId
    deal: Annotated[int | None, Phrase("deal")]
    quantity: Quantity
    price_grosze: Price | None


@event("shortfall.closed", Phrase("Shortfall – closed"))
class ShortfallClosed(Event):
    shortfall: ShortfallId
