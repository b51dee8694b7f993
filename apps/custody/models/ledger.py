"""The double-entry ledger. Amounts are whole titles, or centavos where there is no security."""

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.columns import WholeField, link, unchecked
from apps.core.triggers import append_only
from apps.custody.models.securities import Security
from apps.participants.models import Organisation, User


class AccountKind(models.TextChoices):
    OWN = "own", _("Own account")
    CLIENT = "client", _("Client")
    CONTRACT = "contract", _("Brokerage contract")
    FEES = "fees", _("The exchange's fees")
    TAX = "tax", _("Tax withheld")
    # The other side of every deposit and issue, and so the only one that may be negative.
    OUTSIDE = "outside", _("Outside the platform")


# The kinds that hold titles, and so are paid what titles pay.
HOLDING = (AccountKind.OWN, AccountKind.CLIENT, AccountKind.CONTRACT)


class Account(models.Model):
    organisation = link(Organisation, "accounts", null=True)
    kind = models.CharField(max_length=10, choices=AccountKind)
    client = models.CharField(max_length=150, blank=True)
    # The day on which it was marked as bearing ISR on its notes, if it does.
    taxable_since = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="each_account_once", fields=["organisation", "kind", "client"], nulls_distinct=False
            )
        ]

    def __str__(self) -> str:
        return f"{self.organisation.code} · {self.label}" if self.organisation else self.label

    @property
    def label(self) -> str:
        return self.client or str(AccountKind(self.kind).label)

    @property
    def is_taxable(self) -> bool:
        return self.taxable_since is not None

    @property
    def number(self) -> str:
        return f"{self.id:06}"


class Movement(models.TextChoices):
    DEPOSIT = "deposit", _("Deposit")
    WITHDRAWAL = "withdrawal", _("Withdrawal")
    TRANSFER = "transfer", _("Transfer")
    ISSUE = "issue", _("Issue of titles")
    RETIREMENT = "retirement", _("Retirement of titles")
    PLACEMENT = "placement", _("Placement")
    ASSIGNMENT = "assignment", _("Assignment to clients")
    TRADE = "trade", _("Trade")
    LOAN = "loan", _("Securities loan")
    RETURN = "return", _("Return of a loan")
    INTEREST = "interest", _("Interest")
    REDEMPTION = "redemption", _("Redemption")
    RIGHT = "right", _("Corporate action")
    EXERCISE = "exercise", _("Exercise")
    CLAIM = "claim", _("Payment passed on")
    FEE = "fee", _("Fee")
    ARREARS = "arrears", _("Default interest")
    TAX = "tax", _("ISR withheld")
    REPORTO = "reporto", _("Reporto")
    REPURCHASE = "repurchase", _("End of a reporto")


class Transfer(models.Model):
    """Its unique key is what makes each movement happen once."""

    key = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=12, choices=Movement)
    memo = models.CharField(max_length=200, blank=True)

    class Meta:
        triggers = append_only()


def add_to_balances(rows: str) -> str:
    """`rows` selects an account, a security, and what to add to each of the four figures."""
    return f"""
        INSERT INTO custody_balance AS b (account_id, security_id, total, reserved, due_in, due_out)
        SELECT a, s, sum(t), sum(r), sum(i), sum(o) FROM ({rows}) AS change (a, s, t, r, i, o) GROUP BY a, s
        ON CONFLICT (account_id, security_id) DO UPDATE SET
            total = b.total + excluded.total, reserved = b.reserved + excluded.reserved,
            due_in = b.due_in + excluded.due_in, due_out = b.due_out + excluded.due_out;
    """


class Entry(models.Model):
    """A transfer's entries go in with one statement, and add up to zero in each asset."""

    transfer = unchecked(Transfer, "entries")
    account = unchecked(Account, "entries")
    security = unchecked(Security, null=True)
    amount = WholeField()
    at = models.DateTimeField()

    class Meta:
        indexes = [
            models.Index(fields=["account", "at"], name="entries_by_account"),
            models.Index(fields=["security", "at"], condition=Q(security__isnull=False), name="entries_by_security"),
        ]
        triggers = [
            *append_only(),
            pgtrigger.Trigger(
                name="balanced",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                referencing=pgtrigger.Referencing(new="posted"),
                func=f"""
                    IF EXISTS (SELECT FROM posted GROUP BY transfer_id, security_id HAVING sum(amount) <> 0) THEN
                        RAISE EXCEPTION 'A transfer does not balance';
                    END IF;
                    {add_to_balances("SELECT account_id, security_id, amount, 0, 0, 0 FROM posted")}
                    RETURN NULL;
                """,
            ),
        ]


class Balance(models.Model):
    """Only triggers write it: the sums of an account's entries, reservations, commitments and open settlements."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="balances", db_index=False)
    security = link(Security, "balances", null=True)
    total = WholeField()
    reserved = WholeField()
    due_in = WholeField()
    due_out = WholeField()
    committed = WholeField(db_default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_balance_each", fields=["account", "security"], nulls_distinct=False)
        ]
        triggers = [
            pgtrigger.Trigger(
                name="derived_and_covered",
                when=pgtrigger.After,
                operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
                func="""
                    IF pg_trigger_depth() < 2 THEN
                        RAISE EXCEPTION 'A balance changes only through the ledger';
                    END IF;
                    IF NEW.total < NEW.reserved
                        AND (SELECT kind FROM custody_account WHERE id = NEW.account_id) <> 'outside' THEN
                        RAISE EXCEPTION 'An account cannot be overdrawn';
                    END IF;
                    RETURN NULL;
                """,
            )
        ]

    @property
    def set_aside(self) -> int:
        return self.reserved + self.committed

    @property
    def available(self) -> int:
        """What may be withdrawn, lent or reserved."""
        return max(0, self.total - self.set_aside - self.due_out)


class Reservation(models.Model):
    """Cash or titles that stay in the account, and that no settlement may take. A released one holds zero."""

    account = link(Account, "reservations")
    security = link(Security, null=True)
    amount = WholeField()
    reason = models.CharField(max_length=200)
    by = link(User)
    at = models.DateTimeField()

    class Meta:
        constraints = [models.CheckConstraint(name="reservation_not_negative", condition=Q(amount__gte=0))]
        triggers = [
            pgtrigger.Trigger(
                name="reserves",
                when=pgtrigger.After,
                operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
                func=add_to_balances(
                    "SELECT NEW.account_id, NEW.security_id, 0, NEW.amount, 0, 0 WHERE TG_OP <> 'DELETE' UNION ALL "
                    "SELECT OLD.account_id, OLD.security_id, 0, -OLD.amount, 0, 0 WHERE TG_OP <> 'INSERT'"
                )
                + "RETURN NULL;",
            )
        ]


class Commitment(models.Model):
    """What a live order may still spend or deliver. Unlike a reservation it can count on what is yet to settle."""

    holder = models.CharField(max_length=40, primary_key=True)
    account = unchecked(Account)
    security = unchecked(Security, null=True)
    amount = WholeField()

    class Meta:
        constraints = [models.CheckConstraint(name="commitment_is_positive", condition=Q(amount__gt=0))]
        triggers = [
            pgtrigger.Trigger(
                name="commits",
                when=pgtrigger.After,
                operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
                func="""
                    INSERT INTO custody_balance AS b
                        (account_id, security_id, total, reserved, due_in, due_out, committed)
                    SELECT a, s, 0, 0, 0, 0, sum(c) FROM (
                        SELECT NEW.account_id, NEW.security_id, NEW.amount WHERE TG_OP <> 'DELETE' UNION ALL
                        SELECT OLD.account_id, OLD.security_id, -OLD.amount WHERE TG_OP <> 'INSERT'
                    ) AS change (a, s, c) GROUP BY a, s
                    ON CONFLICT (account_id, security_id) DO UPDATE SET committed = b.committed + excluded.committed;
                    RETURN NULL;
                """,
            )
        ]
