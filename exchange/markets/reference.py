"""The reference data, read once and cached until somebody changes it."""

from datetime import date
from functools import cached_property

from exchange.markets.models import Instrument, MarketMaker, ParameterValue, SessionChange, Suspension
from exchange.markets.parameters import Parameter
from exchange.members.models import Account, Admission, Member
from exchange.rules.calendar import Calendar, Session
from exchange.rules.refusal import Refusal
from exchange.sequencer.key_lookup import RecentKeys
from exchange.sequencer.models import ScheduledStep
from exchange.sequencer.scopes import VENUE


class Reference:
    """Each part loads on first use. A command takes `turn.reference`; a page makes its own.

    The model instances are shared between commands: change rows through a query, never these objects.
    """

    @cached_property
    def instruments(self) -> dict[str, Instrument]:
        return {instrument.code: instrument for instrument in Instrument.objects.order_by("code")}

    @cached_property
    def members(self) -> dict[str, Member]:
        return {member.code: member for member in Member.objects.order_by("code")}

    @cached_property
    def accounts(self) -> dict[str, Account]:
        return {account.code: account for account in Account.objects.order_by("code")}

    @cached_property
    def keys(self) -> RecentKeys:
        """A revocation discards this cache. A key that is revoked by hand in SQL drops out within a second."""
        return RecentKeys()

    @cached_property
    def admissions(self) -> set[tuple[str, str]]:
        return set(Admission.objects.values_list("member", "market"))

    @cached_property
    def market_makers(self) -> set[tuple[str, str]]:
        return set(MarketMaker.objects.values_list("member", "instrument"))

    @cached_property
    def suspensions(self) -> list[Suspension]:
        return list(Suspension.objects.filter(ended_at=None).order_by("id"))

    @cached_property
    def calendar(self) -> Calendar:
        changes = SessionChange.objects.values_list("market", "day", "opens", "closes")
        return Calendar(
            {
                (market, day): Session(opens, closes) if opens and closes else None
                for market, day, opens, closes in changes
            }
        )

    @cached_property
    def halted_scopes(self) -> set[str]:
        return set(ScheduledStep.objects.filter(state=ScheduledStep.State.FAILED).values_list("scope", flat=True)) - {
            ""
        }

    @cached_property
    def _values(self) -> list[ParameterValue]:
        return list(ParameterValue.objects.order_by("-holds_from"))

    def value(self, parameter: Parameter, day: date) -> int:
        held = (row.value for row in self._values if row.key == parameter.key and row.holds_from <= day)
        return next(held, parameter.default)

    def is_suspended(self, instrument: Instrument) -> bool:
        return any(suspension.covers(instrument) for suspension in self.suspensions)

    def is_halted(self, scope: str) -> bool:
        return scope in self.halted_scopes or VENUE in self.halted_scopes

    def instrument(self, code: str, *, field: str = "instrument") -> Instrument:
        if code not in self.instruments:
            raise Refusal("not_found", "There is no instrument %(code)s.", field=field, code=code)
        return self.instruments[code]

    def member(self, code: str, *, field: str = "member") -> Member:
        if code not in self.members:
            raise Refusal("not_found", "There is no member %(code)s.", field=field, code=code)
        return self.members[code]

    def account(self, code: str, *, of: str | None = None) -> Account:
        """The account with this code. With `of`, an account of any other member is `not_found` too."""
        account = self.accounts.get(code)
        if account is None or of not in (None, account.member_id):
            raise Refusal("not_found", "There is no account %(code)s.", field="account", code=code)
        return account

    def open_account(self, code: str, *, of: str | None = None) -> Account:
        account = self.account(code, of=of)
        if not account.active:
            raise Refusal("not_allowed", "The account %(code)s is closed.", field="account", code=code)
        return account

    def require_admitted(self, member: str, market: str) -> None:
        if (member, market) not in self.admissions:
            raise Refusal("not_admitted", "%(member)s is not admitted to %(market)s.", member=member, market=market)
        if self.members[member].access_suspended:
            raise Refusal("not_admitted", "The exchange has suspended the access of %(member)s.", member=member)

    def bars_self_trades(self, member: str, instrument: str) -> bool:
        return self.members[member].self_trade_protection or (member, instrument) in self.market_makers

    def require_running(self, scope: str) -> None:
        if self.is_halted(scope):
            raise Refusal("halted", "A scheduled step has failed. Until it is repaired, orders can only be cancelled.")
