"""The accounts that a brokerage house keeps for its clients."""

from django.db.models import Q

from exchange.markets.operations import enrolment
from exchange.members.models import Account, Member, User
from exchange.members.roles import Role
from exchange.membership import access, events, identifiers, queries
from exchange.membership.hooks import ACCOUNT_USES
from exchange.rules.refusal import Refusal
from exchange.sequencer.runner import sequenced
from exchange.sequencer.turn import Turn
from exchange.trading.queries import stock_cover, unsettled_trades

MOST_PER_MEMBER = 5000


def open_client_account(
    *, by: User, code: str, name: str, member: str | None = None, client: str | None = None, reason: str = ""
) -> Account:
    """`name` is the client's. `client` is its code, if it is a register member itself."""
    with sequenced(by) as turn:
        if not (member := member or by.member_id):
            raise Refusal("invalid", "Name the brokerage house.", field="member")
        house = queries.member(by, member, field="member")
        _require_account_keeper(by, house)
        if house.accounts.count() >= MOST_PER_MEMBER:
            raise Refusal("not_allowed", "A firm has at most %(most)s accounts.", most=MOST_PER_MEMBER)
        if client and turn.reference.member(client, field="client") == house:
            raise Refusal("invalid", "A brokerage house is not its own client.", field="client")
        details = {
            "kind": Account.Kind.CLIENT.value,
            "name": identifiers.name(name, most=200),
            "client_id": client or None,
        }
        return enrolment.add_account(turn, member, identifiers.code(code), reason=reason, **details)


def close_account(*, by: User, code: str, reason: str = "") -> Account:
    with sequenced(by) as turn:
        account = _client_account(by, code, reason)
        if not account.active:
            raise Refusal("wrong_state", "The account %(code)s is closed.", code=code)
        if _in_use(account):
            raise Refusal("wrong_state", "The account %(code)s has holdings, orders or unsettled trades.", code=code)
        return _set_active(turn, account, reason, active=False)


def _in_use(account: Account) -> bool:
    code = account.code
    return (
        any(stock.held for stock in stock_cover(code).values())
        # Futures trades stay unsettled until delivery, when even a closed position is paid its result.
        or unsettled_trades().filter(Q(buyer_account=code) | Q(seller_account=code)).exists()
        or queries.live_orders(account.member_id).filter(account=code).exists()
        or any(uses(code) for uses in ACCOUNT_USES.all())
    )


def reopen_account(*, by: User, code: str, reason: str = "") -> Account:
    with sequenced(by) as turn:
        account = _client_account(by, code, reason)
        if account.active:
            raise Refusal("wrong_state", "The account %(code)s is open.", code=code)
        return _set_active(turn, account, reason, active=True)


def _require_account_keeper(by: User, house: Member) -> None:
    access.require(by.role == Role.REGISTRAR or access.manages_member(by, house))
    if not house.brokerage_house:
        raise Refusal("not_allowed", "Only a brokerage house keeps accounts for clients.")


def _client_account(by: User, code: str, reason: str) -> Account:
    account = queries.account(by, code)
    if account.kind != Account.Kind.CLIENT:
        raise Refusal("not_allowed", "Only a client's account can be closed and reopened.")
    _require_account_keeper(by, account.member)
    access.require_reason(by, reason)
    return account


def _set_active(turn: Turn, account: Account, reason: str, *, active: bool) -> Account:
    account.active = active
    account.save(update_fields=["active"])
    event_type = events.AccountReopened if active else events.AccountClosed
    turn.journal(event_type(member=account.member_id, account=account.code, reason=reason))
    turn.reference_changed()
    return account
