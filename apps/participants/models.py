from collections.abc import Collection, Iterable
from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.contrib.sessions.models import Session
from django.db import models
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.participants.rules import SCOPES, is_listed

IDLE_MINUTES = 60
LONGEST_TOKEN_DAYS = 365


class Role(models.TextChoices):
    OPERATOR = "operator", _("Operator")
    DESK = "desk", _("Control desk")
    COORDINATOR = "coordinator", _("Coordinator")
    ISSUER = "issuer", _("Issuer")
    MEMBER = "member", _("Syndicate member")
    INVESTOR = "investor", _("Direct investor")
    TRADER = "trader", _("Exchange trader")
    ADVISER = "adviser", _("Adviser")
    BACK_OFFICE = "back_office", _("Back office")
    COMPLIANCE = "compliance", _("Compliance")
    CLIENT = "client", _("Client")
    AUDITOR = "auditor", _("Auditor")
    REPRESENTATIVE = "representative", _("Common representative")


BIDDERS = (Role.MEMBER, Role.INVESTOR)
PARTIES = (Role.ISSUER, Role.COORDINATOR)
DESK_STAFF = (Role.DESK, Role.OPERATOR)
SUPERVISORS = (Role.OPERATOR, Role.AUDITOR)
BROKERAGE_STAFF = (Role.TRADER, Role.ADVISER, Role.BACK_OFFICE, Role.COMPLIANCE)
# They see every published auction and organisation, though no sealed bid.
OVERSEERS = (*DESK_STAFF, Role.AUDITOR)
# They see a sealed book, or a note's holders.
CONFIDANTS = (*PARTIES, Role.REPRESENTATIVE)
# Every other role bids, decides, keys bids, or moves money or titles, and so always signs in with two steps.
ONLOOKERS = (Role.COMPLIANCE, Role.AUDITOR)


class Permission(models.TextChoices):
    """What a bidder's user may do inside its firm."""

    VIEW = "view", pgettext_lazy("permission", "View")
    ENTER = "enter", pgettext_lazy("permission", "Enter")
    RELEASE = "release", pgettext_lazy("permission", "Release")
    ADMINISTER = "administer", _("Administer")


def usual_permissions() -> list[str]:
    return [Permission.VIEW.value, Permission.ENTER.value]


def complete_permissions(chosen: Collection[str]) -> list[str]:
    """Returns them in order, with the view that entering and releasing imply."""
    implied = [Permission.VIEW] if Permission.ENTER in chosen or Permission.RELEASE in chosen else []
    return [one for one in Permission.values if one in chosen or one in implied]


def name_permissions(permissions: Iterable[str]) -> str:
    return ", ".join(str(Permission(one).label) for one in permissions) or str(_("No permissions"))


class Organisation(models.Model):
    name = models.CharField(max_length=150)
    code = models.CharField(max_length=7, unique=True)
    roles = ArrayField(models.CharField(max_length=20, choices=Role))
    needs_second_approver = models.BooleanField(default=False, db_default=False)
    # Its users connect only from these. With none, they connect from anywhere.
    allowed_networks = ArrayField(models.CharField(max_length=43), default=list, db_default=[])

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(Lower("name"), name="one_organisation_per_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def user_roles(self) -> list[str]:
        """A back office makes it a brokerage, whose clients sign in too."""
        return [role for role in Role.values if role in self.roles or (role == Role.CLIENT and self.is_brokerage)]

    @property
    def is_brokerage(self) -> bool:
        return Role.BACK_OFFICE in self.roles

    @property
    def role_labels(self) -> list[str]:
        return [str(Role(role).label) for role in self.roles]


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username=(username or "").strip().lower())


class User(AbstractBaseUser):
    """A user has one role, which is what keeps a coordinator's bidders away from the book."""

    username = models.CharField(max_length=150, unique=True)
    name = models.CharField(max_length=150)
    email = models.EmailField()
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="users")
    role = models.CharField(max_length=20, choices=Role)
    is_manager = models.BooleanField(default=False)
    # They mean something only for a bidder. Whoever may enter or release may also view.
    permissions = ArrayField(
        models.CharField(max_length=10, choices=Permission), default=usual_permissions, db_default=usual_permissions()
    )
    is_active = models.BooleanField(default=True)
    must_change_password = models.BooleanField(default=True)
    password_changed_at = models.DateTimeField(null=True)
    # Changing it ends the user's sessions and password links, as a new password does.
    session_mark = models.CharField(max_length=32, blank=True)
    language = models.CharField(max_length=5, default="es-mx")
    # One of the demo's fictional people, whom anyone may try with no second step.
    is_demo_account = models.BooleanField(default=False, db_default=False)
    # A program's account. It only holds tokens, and never signs in, is mailed or counts as a person.
    is_service = models.BooleanField(default=False, db_default=False)

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="a_service_is_no_person",
                condition=models.Q(is_service=False)
                | models.Q(is_manager=False, email="", permissions__contained_by=usual_permissions()),
            )
        ]

    def may_connect_from(self, address: str, networks: Iterable[str] | None = None) -> bool:
        """Applies the firm's allow-list, which a caller that has read it gives. A client is not the firm's staff."""
        listed = tuple(self.organisation.allowed_networks if networks is None else networks)
        return not listed or self.role == Role.CLIENT or is_listed(address, listed)

    def get_session_auth_hash(self) -> str:
        return super().get_session_auth_hash() + self.session_mark

    @property
    def is_bidder(self) -> bool:
        return self.role in BIDDERS

    @property
    def may_view(self) -> bool:
        return self.is_bidder and Permission.VIEW in self.permissions

    @property
    def may_enter(self) -> bool:
        return self.is_bidder and Permission.ENTER in self.permissions

    @property
    def may_release(self) -> bool:
        return self.is_bidder and Permission.RELEASE in self.permissions

    @property
    def is_administrator(self) -> bool:
        return self.is_bidder and Permission.ADMINISTER in self.permissions

    @property
    def held_permissions(self) -> list[str]:
        return self.permissions if self.is_bidder else []

    @property
    def viewing_role(self) -> str:
        """The role whose pages and notices this user gets. A bidder that may not view gets no role's."""
        return "" if self.is_bidder and not self.may_view else self.role

    @property
    def acting_role(self) -> str:
        """The role in which this user may commit its firm. A bidder that may not enter has none."""
        return "" if self.is_bidder and not self.may_enter else self.role

    @property
    def is_desk(self) -> bool:
        return self.role in DESK_STAFF


class AccessLink(models.Model):
    """A link to set a password, waiting for `notifications` to mail it. The link itself is stored nowhere."""

    user = models.ForeignKey(User, models.PROTECT)
    created_at = models.DateTimeField()
    is_queued = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(is_queued=False), name="links_to_queue")]


class AccessPolicy(models.Model):
    """One row, or none while the defaults hold."""

    id = models.BooleanField(primary_key=True, default=True)
    two_step_roles = ArrayField(models.CharField(max_length=20, choices=Role), default=list)
    password_days = models.PositiveSmallIntegerField(default=90)
    idle_minutes = models.PositiveSmallIntegerField(default=IDLE_MINUTES)

    class Meta:
        constraints = [models.CheckConstraint(name="one_policy", condition=models.Q(id=True))]


class Authenticator(models.Model):
    user = models.OneToOneField(User, models.PROTECT, primary_key=True, related_name="authenticator")
    salt = models.CharField(max_length=32)
    # A code works once.
    last_step = models.BigIntegerField()
    recovery_digests = ArrayField(models.CharField(max_length=64), default=list)


class WrongGuesses(models.Model):
    user = models.ForeignKey(User, models.PROTECT, db_index=False)
    secret = models.CharField(max_length=20)
    count = models.PositiveIntegerField(default=0)
    last_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_tally_per_secret", fields=["user", "secret"])]


class SignInAttempt(models.Model):
    """A password that was tried and has let nobody in. It is written before the check, so parallel guesses count."""

    # A keyed hash of the user name, since people type passwords there too.
    name = models.CharField(max_length=64)
    # A browser where this user has signed in before is a network and a site of its own.
    is_from_known_browser = models.BooleanField()
    network = models.CharField(max_length=64)
    site = models.CharField(max_length=64)
    at = models.DateTimeField(db_index=True)

    class Meta:
        indexes = [
            models.Index(fields=["name", "at"], name="sign_ins_by_name"),
            models.Index(fields=["site", "at"], name="sign_ins_by_site"),
        ]


class SecretPage(models.Model):
    """The secret that a form made, encrypted with a key that only the browser that sent the form has."""

    user = models.ForeignKey(User, models.PROTECT)
    key_digest = models.CharField(max_length=64, unique=True)
    form_path = models.CharField(max_length=200)
    path = models.CharField(max_length=200)
    ciphertext = models.TextField()
    made_at = models.DateTimeField()


def _every_scope() -> list[str]:
    return list(SCOPES)


class ApiToken(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=80)
    digest = models.CharField(max_length=64, unique=True)
    hint = models.CharField(max_length=12)
    made_by = models.ForeignKey("self", models.PROTECT, null=True, related_name="made")
    scopes = ArrayField(models.TextField(), default=_every_scope)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)
    # The person who was shown a service account's token.
    issued_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    # Noted about once a minute.
    last_used_at = models.DateTimeField(null=True)
    last_address = models.CharField(max_length=64, blank=True, db_default="")


class Visit(models.Model):
    """Whose a session is, so that a firm's can be found. The row means nothing once its session has gone."""

    session = models.OneToOneField(Session, models.DO_NOTHING, db_constraint=False, related_name="+")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")


class CreditLine(models.Model):
    organisation = models.OneToOneField(Organisation, models.PROTECT, related_name="credit_line")
    grantor = models.ForeignKey(Organisation, models.PROTECT, related_name="lines_granted")
    limit = models.DecimalField(max_digits=17, decimal_places=2)

    class Meta:
        constraints = [models.CheckConstraint(name="credit_not_negative", condition=models.Q(limit__gte=0))]


class CreditUse(models.Model):
    """What one auction holds of an organisation's credit: its live bids, and then its unsettled award.

    Kept with or without a line, so that a line granted later counts the bids already in.
    It is written only under that auction's lock.
    """

    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False)
    auction_id = models.BigIntegerField(db_index=True)
    amount = models.DecimalField(max_digits=24, decimal_places=2)
    until = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_use_per_auction", fields=["organisation", "auction_id"])]
