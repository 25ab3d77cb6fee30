"""Who may see and change what. Pages, the API and the operations all ask here."""

from exchange.members import roles
from exchange.members.models import Member, User
from exchange.members.roles import Role
from exchange.rules.refusal import Refusal

# The roles that add members to the register.
ENROLLERS = roles.BOARD | roles.REGISTRAR
USER_MANAGERS = ENROLLERS | roles.SUPERVISING_BROKER
USER_READERS = USER_MANAGERS | roles.SUPERVISOR
APPLICATION_READERS = ENROLLERS | roles.SUPERVISOR
MEMBER_MANAGERS = roles.BOARD | roles.SUPERVISING_BROKER
ACCOUNT_KEEPERS = MEMBER_MANAGERS | roles.REGISTRAR
KEY_ISSUERS = roles.SIGNED_IN - {Role.BROKER}
CONFIRMERS = roles.BOARD | roles.CLEARING
CHECKLIST_READERS = CONFIRMERS | roles.SUPERVISOR | roles.SUPERVISING_BROKER
# The session operator works with codes, and needs neither contacts nor clients' names.
ACCOUNT_READERS = roles.SIGNED_IN - roles.OPERATOR
CONTACT_READERS = ACCOUNT_READERS - {Role.BROKER}


def require(allowed: bool) -> None:
    if not allowed:
        raise Refusal("forbidden", "Your role does not allow this.")


def require_role(by: User, group: roles.Roles) -> None:
    require(by.role in group)


def require_reason(by: User, reason: str) -> None:
    if by.role in roles.STAFF and not reason.strip():
        raise Refusal("invalid", "Give a reason. It goes into the journal.", field="reason")


def is_register_only(member: Member) -> bool:
    """Whether the member has no admission, no request for one, and no active broker."""
    has_brokers = member.users.filter(role__in=roles.BROKERS, is_active=True).exists()
    return not (has_brokers or member.admissions.exists() or member.checklists.exists())


def edits_member(by: User, member: Member) -> bool:
    """Whether `by` may change the member's details, such as its name and NIP."""
    return by.role == Role.BOARD or (by.role == Role.REGISTRAR and is_register_only(member))


def manages_member(by: User, member: Member) -> bool:
    """Whether `by` may act for the member: manage its users, accounts and settings, and ask for admission."""
    return by.role == Role.BOARD or (by.role == Role.SUPERVISING_BROKER and by.member_id == member.code)


def grantable_roles(by: User, member: Member | None) -> list[Role]:
    """The roles that `by` may grant and revoke at this member or, if it is None, among the staff."""
    granted: roles.Roles = frozenset()
    if member is None:
        granted = roles.STAFF if by.role == Role.BOARD else granted
    elif manages_member(by, member):
        granted = roles.MEMBERS
    elif edits_member(by, member):
        granted = frozenset({Role.HOLDER})
    return [role for role in Role if role in granted]


def manages_user(by: User, user: User) -> bool:
    return user.role in grantable_roles(by, user.member)


def issues_keys(by: User) -> bool:
    """A supervising broker issues its member's keys. Staff, and holders at a member without one, issue their own."""
    if by.role == Role.HOLDER:
        return not User.objects.filter(member=by.member_id, role=Role.SUPERVISING_BROKER, is_active=True).exists()
    return by.role in KEY_ISSUERS
