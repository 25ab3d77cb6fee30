"""Members, and the people and programs that act for them."""

import secrets

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from exchange.members.language import language_choices
from exchange.members.roles import MEMBERS, STAFF, Role
from exchange.rules.markets import MARKETS
from exchange.rules.refusal import Refusal

CODE_LENGTH = 32
MARKET_CHOICES = [(market, market) for market in MARKETS]
CODE_PATTERN = r"\A[A-Za-z0-9][A-Za-z0-9_-]*\Z"
validate_code = RegexValidator(CODE_PATTERN, _("A code has only letters, digits, hyphens and underscores."))


def new_otc_code() -> str:
    """Sixty random bits, so that a code cannot be found by trying."""
    return "OTC-" + "".join(secrets.choice("ABCDEFGHJKLMNPQRSTUVWXYZ23456789") for _position in range(12))


class Member(models.Model):
    """A register member. With an `Admission` it is an exchange member too."""

    code = models.CharField(primary_key=True, max_length=CODE_LENGTH, validators=[validate_code])
    name = models.CharField(max_length=200)
    nip = models.CharField(max_length=10, blank=True)
    lei = models.CharField(max_length=20, blank=True)
    address = models.CharField(max_length=300, blank=True)
    contact_email = models.EmailField(blank=True)
    otc_code = models.CharField(max_length=40, unique=True, default=new_otc_code)
    brokerage_house = models.BooleanField(default=False)
    # The member has declared that it trades through software or algorithms of its own.
    own_software = models.BooleanField(default=False)
    self_trade_protection = models.BooleanField(default=False)
    access_suspended = models.BooleanField(default=False)
    orders_per_second = models.PositiveIntegerField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class Account(models.Model):
    class Kind(models.TextChoices):
        OWN = "own", _("Own account")
        CLIENT = "client", _("Client's account")
        MARKET_MAKER = "market_maker", _("Market maker's account")

    code = models.CharField(primary_key=True, max_length=CODE_LENGTH, validators=[validate_code])
    member = models.ForeignKey(Member, models.PROTECT, related_name="accounts")
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.OWN)
    name = models.CharField(max_length=200, blank=True)
    # A register member whose rights a brokerage house trades on this account.
    client = models.ForeignKey(Member, models.PROTECT, null=True, blank=True, related_name="client_accounts")
    active = models.BooleanField(default=True)

    def __str__(self) -> str:
        return self.code


class Admission(models.Model):
    """A member's present right to trade on one market. Past admissions are in the journal."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="admissions")
    market = models.CharField(max_length=4, choices=MARKET_CHOICES)
    since = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "market"], name="one_admission_per_market")]


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=(username or "").strip().lower())


class User(AbstractBaseUser):
    email = models.EmailField(_("e-mail address"), unique=True)
    name = models.CharField(max_length=120)
    role = models.CharField(max_length=20, choices=Role)
    member = models.ForeignKey(Member, models.PROTECT, null=True, blank=True, related_name="users")
    language = models.CharField(max_length=2, choices=language_choices, default="pl")
    is_active = models.BooleanField(default=True)
    # Invited, and has not chosen a password yet.
    invited = models.BooleanField(default=False)
    # Raising it ends all of the user's sign-ins for good.
    sign_in_generation = models.PositiveIntegerField(default=0)
    exam_passed_on = models.DateField(null=True, blank=True)
    licence_number = models.CharField(max_length=40, blank=True)
    licence_exemption = models.CharField(max_length=200, blank=True)

    objects = UserManager()

    USERNAME_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(role__in=sorted(map(str, MEMBERS)), member__isnull=False)
                | Q(role__in=sorted(map(str, STAFF)), member__isnull=True),
                name="only_members_users_have_a_member",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        value = f"{self.password} {self.sign_in_generation}"
        return salted_hmac("kurs.session", value, secret=secret, algorithm="sha256").hexdigest()

    @property
    def member_code(self) -> str:
        """The member that this user acts for."""
        if self.member_id is None:
            raise Refusal("forbidden", "Only a member's user can do this.")
        return self.member_id


class ApiKey(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="api_keys")
    name = models.CharField(max_length=80)
    # Enough of the key to recognise it in a list.
    prefix = models.CharField(max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True, blank=True)


class Notice(models.Model):
    """A message to one user, written in the transaction of the change that it reports and mailed afterwards."""

    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="notices", db_index=False)
    # In place of a user, for a letter to an outsider. It is worded in one language and is in no inbox.
    address = models.EmailField(blank=True)
    at = models.DateTimeField()
    kind = models.CharField(max_length=48)
    # By language, so that a notice reads the same after the wording in the code has changed.
    subjects = models.JSONField()
    bodies = models.JSONField()
    link = models.CharField(max_length=200, blank=True)
    read_at = models.DateTimeField(null=True, blank=True)
    mail_due_at = models.DateTimeField(null=True, blank=True)
    mail_attempts = models.PositiveIntegerField(default=0)
    mailed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["user", "id"], name="notice_inbox"),
            models.Index(fields=["user"], condition=Q(read_at__isnull=True), name="notice_unread"),
            models.Index(fields=["mail_due_at"], condition=Q(mail_due_at__isnull=False), name="notice_to_mail"),
        ]
