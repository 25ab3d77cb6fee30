"""Recording the regulator's certificates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.urls import reverse

from exchange.markets.operations import listing
from exchange.members.models import User
from exchange.rules import instruments
from exchange.rules.calendar import FIRST_DAY, LAST_DAY
from exchange.rules.instruments import Specification
from exchange.rules.refusal import Phrase, Refusal
from exchange.rules.units import Quantity, Unit
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.operations import cover, sessions
from registry import events
from registry.models import Certificate
from registry.operations import holds, ledger
from registry.operations.ledger import Pocket


@dataclass(frozen=True)
class Issued:
    """A certificate as the regulator issued it, and the account that it goes to."""

    number: str
    account: str
    quantity: int
    issued_on: date
    kind: str
    source: str = ""
    production_start: date | None = None
    production_end: date | None = None
    article: int | None = None

    def instrument(self) -> Specification:
        """The instrument of these rights. Refuses details that do not fit the kind, or a date outside the calendar."""
        # The year of issue can become part of an instrument's permanent code, and two digits of it name the index.
        if not FIRST_DAY <= self.issued_on <= LAST_DAY:
            limits = {"first": FIRST_DAY, "last": LAST_DAY}
            raise Refusal("invalid", "Enter a date from %(first)s to %(last)s.", field="issued_on", **limits)
        renewable = self.kind == Certificate.Kind.RENEWABLE
        for name in ("source", "production_start", "production_end", "article"):
            required = renewable != (name == "article")
            if required and not getattr(self, name):
                raise Refusal("invalid", "A certificate of this kind needs this field.", field=name)
            if getattr(self, name) and not required:
                raise Refusal("invalid", "A certificate of this kind does not have this field.", field=name)
        if self.production_start is None or self.production_end is None:
            return instruments.of_efficiency(self.article or 0, self.issued_on)
        if self.production_end < self.production_start:
            raise Refusal("invalid", "Production cannot end before it starts.", field="production_end")
        return instruments.of_renewable(self.source, self.production_start)


def record_certificate(*, by: User, **details: Any) -> Certificate:
    """Takes the fields of `Issued`. The rights can be traded at once."""
    return record_certificates(by=by, issued=[Issued(**details)])[0]


def record_certificates(*, by: User, issued: Sequence[Issued]) -> list[Certificate]:
    """Record all of these, or none."""
    specifications = [details.instrument() for details in issued]
    with sequenced(by) as turn:
        require_new(issued)
        for details in issued:
            turn.reference.open_account(details.account)
        for specification in dict.fromkeys(specifications):
            if specification.code not in turn.reference.instruments:
                listing.ensure_listed(turn, specification)
                sessions.follow_phase(turn, specification.market)
        certificates = Certificate.objects.bulk_create(
            (
                _new_certificate(turn, details, specification)
                for details, specification in zip(issued, specifications, strict=True)
            ),
            batch_size=2000,
        )
        gained: Counter[tuple[str, str]] = Counter()
        for certificate in certificates:
            _credit(turn, certificate)
            gained[certificate.account_id, certificate.instrument_id] += certificate.quantity
        cover.apply_changes(turn, held_changes=gained)
        for (account, instrument), quantity in gained.items():
            _notify_holders(turn, account, instrument, quantity)
        return certificates


def require_new(issued: Sequence[Issued]) -> None:
    numbers = Counter(certificate.number for certificate in issued)
    repeated = [number for number, count in numbers.items() if count > 1]
    for number in repeated or Certificate.objects.filter(number__in=numbers).values_list("number", flat=True)[:1]:
        raise Refusal("duplicate", "Certificate %(number)s is already recorded.", field="number", number=number)


def _new_certificate(turn: Turn, issued: Issued, specification: Specification) -> Certificate:
    details = dict(vars(issued))
    return Certificate(
        account_id=details.pop("account"), instrument_id=specification.code, recorded_at=turn.now, **details
    )


def _credit(turn: Turn, certificate: Certificate) -> None:
    account = certificate.account_id
    event = events.CertificateRecorded(
        member=turn.reference.accounts[account].member_id,
        instrument=certificate.instrument_id,
        number=certificate.number,
        account=account,
        quantity=certificate.quantity,
    )
    seq = turn.journal(event)
    ledger.move(
        turn,
        seq,
        cause="recording",
        certificate_id=certificate.id,
        quantity=certificate.quantity,
        source=(account, Pocket.ISSUED),
        target=(account, Pocket.FREE),
    )


def _notify_holders(turn: Turn, account: str, instrument: str, quantity: int) -> None:
    notices.notify(
        turn,
        holds.holders(turn.reference.accounts[account]),
        "certificate_recorded",
        Phrase("New rights on account %(account)s", account=account),
        Phrase(
            "The registrar has recorded %(quantity)s of %(instrument)s on your account.",
            quantity=Quantity(quantity, Unit(turn.reference.instruments[instrument].unit)),
            instrument=instrument,
        ),
        link=reverse("holdings"),
    )
