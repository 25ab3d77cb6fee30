"""Who may see and change what. Pages, the API and the operations all ask here."""

from exchange.members import roles
from exchange.members.models import Member, User
from exchange.members.roles import Role
from exchange.rules.refusal import Refusal

# Those who enter firms in the register.
ENROLLERS = roles.BOARD | roles.REGISTRAR
USER_MANAGERS = ENROLLERS | roles.SUPERVISING_BROKER
USER_READERS = USER_MANAGERS | roles.SUPERVISOR
APPLICATION_READERS = ENROLLERS | roles.SUPERVISOR
FIRM_MANAGERS = roles.BOARD | roles.SUPERVISING_BROKER
ACCOUNT_KEEPERS = FIRM_MANAGERS | roles.REGISTRAR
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
    """Neither admitted nor on its way there."""
    has_brokers = member.users.filter(role__in=roles.BROKERS, is_active=True).exists()
    return not (has_brokers or member.admissions.exists() or member.checklists.exists())


def keeps_record(by: User, member: Member) -> bool:
    return by.role == Role.BOARD or (by.role == Role.REGISTRAR and is_register_only(member))


def runs_firm(by: User, member: Member) -> bool:
    return by.role == Role.BOARD or (by.role == Role.SUPERVISING_BROKER and by.member_id == member.code)


def grantable_roles(by: User, member: Member | None) -> list[Role]:
    """The roles that `by` may give and take in this firm or, without one, among the staff."""
    granted: roles.Roles = frozenset()
    if member is None:
        granted = roles.STAFF if by.role == Role.BOARD else granted
    elif runs_firm(by, member):
        granted = roles.MEMBERS
    elif keeps_record(by, member):
        granted = frozenset({Role.HOLDER})
    return [role for role in Role if role in granted]


def manages(by: User, user: User) -> bool:
    return user.role in grantable_roles(by, user.member)


def issues_keys(by: User) -> bool:
    """A firm's keys come from its supervising broker. Staff, and holders in a firm without one, make their own."""
    if by.role == Role.HOLDER:
        return not User.objects.filter(member=by.member_id, role=Role.SUPERVISING_BROKER, is_active=True).exists()
    return by.role in KEY_ISSUERS
