"""What can be imported."""

from exchange.imports.kinds.base import Kind
from exchange.imports.kinds.certificates import Certificates
from exchange.imports.kinds.collateral import Collateral
from exchange.imports.kinds.indices import Indices
from exchange.imports.kinds.members import Members
from exchange.imports.kinds.orders import Orders
from exchange.members.models import User
from exchange.rules.refusal import Refusal

KINDS: dict[str, Kind] = {kind.code: kind for kind in (Certificates(), Collateral(), Members(), Orders(), Indices())}
IMPORTERS = frozenset(role for kind in KINDS.values() for role in kind.roles)


def kinds_of(user: User) -> list[Kind]:
    return [kind for kind in KINDS.values() if user.role in kind.roles]


def kind_for(user: User, code: str) -> Kind:
    if code not in KINDS:
        raise Refusal("not_found", "The kinds of import are: %(kinds)s.", field="kind", kinds=", ".join(KINDS))
    if not user.is_active or user.role not in KINDS[code].roles:
        raise Refusal("forbidden", "Your role does not allow this.")
    return KINDS[code]
