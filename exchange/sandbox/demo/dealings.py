"""What the simulated members do off the book: OTC deals, and answers to requests."""

from contextlib import suppress
from datetime import timedelta

from django.db.models import Q

from exchange.rules.calendar import day_of
from exchange.rules.instruments import PMEF_F, PMOZE_A
from exchange.rules.orders import BUY, SELL, Side
from exchange.rules.refusal import Refusal
from exchange.sandbox.demo import cast
from exchange.sandbox.demo.crowd import pit_of
from exchange.sandbox.demo.prices import shifted
from exchange.sandbox.demo.stage import Stage
from exchange.supervision.models.cancellations import RequestedTrade, RequestStatus
from exchange.supervision.operations.cancellations import answer_request
from otc import queries
from otc.models import Deal
from otc.operations import deals

# Long enough for a visitor to see that something is waiting.
ANSWER_DELAY = timedelta(seconds=4)
_ACCEPTABLE_BP = 1000


def propose(
    stage: Stage,
    proposer: str,
    side: Side,
    counterparty: str,
    code: str = PMOZE_A.code,
    *,
    cleared: bool = True,
    off_bp: int = 0,
    quantity: int | None = None,
) -> Deal:
    pit = pit_of(stage, code)
    return deals.propose_deal(
        by=stage.brokers[proposer],
        instrument=code,
        side=side,
        quantity=quantity or pit.size(150),
        price_grosze=shifted(pit.fair, off_bp + stage.random.randint(-120, 120)),
        cleared=cleared,
        counterparty=cast.otc_code(counterparty) if cleared else counterparty,
    )


def confirm(stage: Stage, deal: Deal) -> None:
    deals.confirm_deal(by=stage.brokers[_addressee(deal)], deal_id=deal.id, version=deal.version)


def _addressee(deal: Deal) -> str:
    return deal.seller_id if deal.side == BUY else deal.buyer_id


def deal_among_themselves(stage: Stage) -> None:
    pit = pit_of(stage, stage.random.choice((PMOZE_A.code, PMOZE_A.code, PMEF_F.code)))
    if all(pit.sides.values()):
        side = stage.random.choice((BUY, SELL))
        buyer, seller = (stage.random.choice(pit.sides[party_side]) for party_side in (BUY, SELL))
        proposer, other = (buyer, seller) if side == BUY else (seller, buyer)
        with suppress(Refusal):
            confirm(stage, propose(stage, proposer, side, other, pit.code, cleared=stage.random.randrange(4) > 0))


def propose_to_visitors(stage: Stage) -> None:
    """Once on an OTC day, propose a deal to each member that a visitor trades for."""
    todays = Deal.objects.filter(day=day_of(stage.now))
    for proposer, side, visitor in ((cast.PLANT, SELL, cast.HOUSE), (cast.SUPPLIER, BUY, cast.PRODUCER)):
        parties = (proposer.code, visitor.code)
        if proposer.code not in stage.brokers or visitor.code in stage.brokers:
            continue
        if not todays.filter(side=side, buyer__in=parties, seller__in=parties).exists():
            with suppress(Refusal):
                propose(stage, proposer.code, side, visitor.code)


def answer(stage: Stage, delay: timedelta = ANSWER_DELAY) -> None:
    """Answer the OTC proposals and cancellation requests that have waited `delay`, and requests to withdraw a deal."""
    since = stage.now - delay
    members = list(stage.brokers)
    waiting = Q(status=Deal.Status.PROPOSED, proposed_at__lte=since) | Q(withdrawal_asked_by__isnull=False)
    for deal in queries.open_deals().filter(waiting):
        with suppress(Refusal):
            if deal.withdrawal_asked_by_id:
                for member in {deal.buyer_id, deal.seller_id}.intersection(members) - {deal.withdrawal_asked_by_id}:
                    deals.withdraw_deal(by=stage.brokers[member], deal_id=deal.id)
            elif _addressee(deal) in members:
                _answer_proposal(stage, deal)
    unanswered = RequestedTrade.objects.filter(status=RequestStatus.ASKED, other_party__in=members)
    for request, member in set(unanswered.filter(request__asked_at__lte=since).values_list("request", "other_party")):
        with suppress(Refusal):
            answer_request(by=stage.brokers[member], request_id=request, consent=True)


def _answer_proposal(stage: Stage, deal: Deal) -> None:
    fair = pit_of(stage, deal.instrument_id).fair
    if shifted(fair, -_ACCEPTABLE_BP) <= deal.price_grosze <= shifted(fair, _ACCEPTABLE_BP):
        with suppress(Refusal):
            return confirm(stage, deal)
    deals.reject_deal(by=stage.brokers[_addressee(deal)], deal_id=deal.id)
    return None
