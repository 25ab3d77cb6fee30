"""Adding many members at once, for an import."""

from collections.abc import Iterator, Sequence
from typing import Any

from exchange.markets.events import AccountOpened, MemberAdded
from exchange.members.models import Account, Member, User
from exchange.members.roles import Role
from exchange.membership import access, identifiers
from exchange.membership.operations.members import checked, number_taken
from exchange.rules.refusal import Refusal
from exchange.sequencer.runner import sequenced

# A `code`, and any of `members.DETAILS`.
Firm = dict[str, Any]


def well_formed(*, by: User, code: str, **details: Any) -> Firm:
    """Validate and normalise one firm's details, for `clashes` and `add_members`."""
    if details.get("brokerage_house") and by.role != Role.BOARD:
        raise Refusal("forbidden", "Only the board enters a brokerage house.", field="brokerage_house")
    return {"code": identifiers.code(code), **checked(details)}


def clashes(firms: Sequence[Firm]) -> Iterator[tuple[int, Refusal]]:
    """The index and refusal of each firm whose code, NIP or LEI is taken, by a member or earlier in the list."""
    codes = {code.upper() for code in Account.objects.values_list("code", flat=True)}
    owners = {name: dict(Member.objects.values_list(name, "code")) for name in ("nip", "lei")}
    for index, firm in enumerate(firms):
        code = firm["code"]
        if code.upper() in codes:
            yield index, Refusal("duplicate", "The code %(code)s is taken.", field="code", code=code)
            continue
        codes.add(code.upper())
        for name, owner_of in owners.items():
            if (number := firm.get(name)) and (owner := owner_of.setdefault(number, code)) != code:
                yield index, number_taken(name, number, owner)


def add_members(*, by: User, firms: Sequence[Firm], reason: str = "") -> None:
    """Add all of these firms as members, or none. Each gets an own account with the member's code."""
    access.require_role(by, access.ENROLLERS)
    with sequenced(by) as turn:
        for _index, refusal in clashes(firms):
            raise refusal
        Member.objects.bulk_create((Member(**firm) for firm in firms), batch_size=2000)
        codes = [firm["code"] for firm in firms]
        Account.objects.bulk_create((Account(code=code, member_id=code) for code in codes), batch_size=2000)
        for code, firm in zip(codes, firms, strict=True):
            turn.journal(MemberAdded(member=code, name=firm["name"], reason=reason))
            turn.journal(AccountOpened(member=code, account=code, account_kind=Account.Kind.OWN, reason=""))
        turn.reference_changed()
