import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.columns import WholeField, link, unchecked
from apps.core.triggers import append_only
from apps.custody.models.ledger import Account, Movement, add_to_balances
from apps.custody.models.securities import Security
from apps.participants.models import Organisation, User


class Status(models.TextChoices):
    PENDING = "pending", _("Pending")
    FAILED = "failed", _("Failed")
    SETTLED = "settled", _("Settled")
    CANCELLED = "cancelled", _("Cancelled")
    REPLACED = "replaced", _("Replaced")


OPEN = (Status.PENDING, Status.FAILED)


class Lack(models.TextChoices):
    CASH = "cash", _("Short of cash")
    TITLES = "titles", _("Short of titles")


class Depositor(models.Model):
    """An organisation's account at the depository. One that settles on the ledger needs it to deal with the others."""

    organisation = models.OneToOneField(Organisation, models.PROTECT, primary_key=True, related_name="depositor")
    is_outside = models.BooleanField()
    account = models.CharField(max_length=34, unique=True)
    bic = models.CharField(max_length=11, blank=True)


def _dues(table: str, sign: str) -> str:
    return f"""
        SELECT leg.account, leg.security, 0, 0, {sign}GREATEST(leg.amount, 0), {sign}GREATEST(-leg.amount, 0)
        FROM {table} r, LATERAL (VALUES
            (r.buyer_id, r.security_id, r.titles), (r.seller_id, r.security_id, -r.titles),
            (r.seller_id, NULL, r.cash), (r.buyer_id, NULL, -r.cash)
        ) AS leg (account, security, amount)
        WHERE r.status IN ('pending', 'failed') AND r.buyer_id <> r.seller_id AND leg.amount <> 0
            AND NOT (r.is_outside AND leg.security IS NULL)
    """


class Settlement(models.Model):
    """The seller delivers `titles`, and the buyer pays `cash`, which if negative it is paid.

    The open lines of one `source` settle all together or not at all, but for those at the depository, which settle
    one by one as they are confirmed.
    """

    source = models.CharField(max_length=60)
    line = models.PositiveIntegerField()
    kind = models.CharField(max_length=12, choices=Movement)
    memo = models.CharField(max_length=200)
    seller = unchecked(Account)
    buyer = unchecked(Account)
    security = unchecked(Security, null=True)
    titles = WholeField()
    cash = WholeField()
    # From this day on, what the titles pay belongs to the buyer, delivered or not.
    owned_from = models.DateField()
    due_on = models.DateField()
    # Its cash moves outside, and is no part of any balance here.
    is_outside = models.BooleanField(default=False, db_default=False)
    # It is outside and between two organisations, so only a confirmation closes it.
    at_depository = models.BooleanField(default=False, db_default=False)
    traded_on = models.DateField(null=True)

    status = models.CharField(max_length=10, choices=Status, db_default=Status.PENDING.value)
    seller_lacks = models.CharField(max_length=6, choices=Lack, db_default="")
    buyer_lacks = models.CharField(max_length=6, choices=Lack, db_default="")
    closed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="each_settlement_once", fields=["source", "line"]),
            models.CheckConstraint(
                name="titles_of_a_security", condition=Q(titles=0) | Q(titles__gt=0, security__isnull=False)
            ),
        ]
        indexes = [
            models.Index(fields=["due_on"], condition=Q(status__in=OPEN), name="open_settlements"),
            # So that the cash calendar, which is on home pages, reads what is recent and not a firm's whole past.
            models.Index(fields=["closed_at"], condition=Q(status=Status.SETTLED), name="settled_by_time"),
            models.Index(fields=["owned_from"], condition=Q(status=Status.SETTLED), name="settled_by_ownership"),
            models.Index(fields=["seller", "id"], name="settlements_by_seller"),
            models.Index(fields=["buyer", "id"], name="settlements_by_buyer"),
            models.Index(fields=["security", "closed_at"], name="settlements_by_security"),
            models.Index(fields=["security", "id"], condition=~Q(kind=Movement.TRADE), name="settlements_but_trades"),
            models.Index(fields=["status", "id"], condition=Q(at_depository=True), name="settlements_at_depository"),
        ]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="terms_are_fixed",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.status NOT IN ('pending', 'failed') OR "
                    "(OLD.is_outside, OLD.at_depository) IS DISTINCT FROM (NEW.is_outside, NEW.at_depository) OR "
                    "(OLD.source, OLD.seller_id, OLD.buyer_id, OLD.security_id, OLD.titles, OLD.cash, OLD.due_on) "
                    "IS DISTINCT FROM "
                    "(NEW.source, NEW.seller_id, NEW.buyer_id, NEW.security_id, NEW.titles, NEW.cash, NEW.due_on)"
                ),
            ),
            pgtrigger.Trigger(
                name="falls_due",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                referencing=pgtrigger.Referencing(new="added"),
                func=add_to_balances(_dues("added", "")) + "RETURN NULL;",
            ),
            pgtrigger.Trigger(
                name="no_longer_due",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Update,
                referencing=pgtrigger.Referencing(old="was", new="becomes"),
                func=add_to_balances(f"{_dues('was', '-')} UNION ALL {_dues('becomes', '')}") + "RETURN NULL;",
            ),
        ]

    @property
    def is_open(self) -> bool:
        return self.status in OPEN


class Hold(models.Model):
    """Keeps the settlements of a `source` waiting, until a time or until its `holder` lets go."""

    holder = models.CharField(max_length=60, db_index=True)
    source = models.CharField(max_length=60)
    until = models.DateTimeField(db_index=True)


class LoanState(models.TextChoices):
    OFFERED = "offered", _("On offer")
    DECLINED = "declined", _("Declined")
    LAPSED = "lapsed", _("Lapsed")
    RUNNING = "running", _("On loan")
    OVERDUE = "overdue", _("Overdue")
    RETURNED = "returned", _("Returned")
    GIVEN_UP = "given_up", _("Given up")


class Loan(models.Model):
    """An offer until the borrower accepts it. Its return is then a settlement, with the premium as its cash."""

    lender = link(Account)
    borrower = link(Account)
    security = link(Security)
    titles = WholeField()
    premium = WholeField()
    due_on = models.DateField()
    by = link(User)
    offered_at = models.DateTimeField()

    class Meta:
        triggers = append_only()

    @property
    def source(self) -> str:
        return f"loan:{self.id}"


class LoanAnswer(models.Model):
    """The borrower's answer, or the lender's withdrawal."""

    loan = models.OneToOneField(Loan, models.PROTECT, primary_key=True, related_name="answer")
    is_accepted = models.BooleanField()
    by = link(User)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()
