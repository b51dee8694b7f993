"""Corporate actions and reviews in words, for pages and notices."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.clearing.models import Action, ActionKind, Basis, Review
from apps.clearing.rules.reviews import Evidence
from apps.core.figures import NONE, centavos, day, deadline, moment, pesos, rate, whole
from apps.core.queries import bank_calendar
from apps.participants.models import SUPERVISORS, User

STEPS = {
    "accept": gettext_lazy("Agree to cancel"),
    "admit": gettext_lazy("Put under review"),
    "cancel": gettext_lazy("Cancel the trades"),
    "uphold": gettext_lazy("Let them stand"),
    "decline": gettext_lazy("Decline"),
    "withdraw": gettext_lazy("Withdraw"),
}


class SignOfError(NamedTuple):
    """One test of an error: what it measures, the figure, what is required, and whether that is met."""

    label: str
    figure: str
    threshold: str
    is_met: bool


def terms(action: Action) -> str:
    figures = {"old": whole(action.old), "new": whole(action.new), "amount": rate(action.amount)}
    if action.old is None:
        text = _("$%(amount)s a share")
    elif action.kind == ActionKind.SUBSCRIPTION:
        text = _("%(new)s new for every %(old)s, at $%(amount)s each")
    elif action.amount:
        text = _("%(new)s %(target)s for every %(old)s, worth $%(amount)s a share")
    elif action.kind == ActionKind.STOCK_DIVIDEND:
        text = _("%(new)s more for every %(old)s")
    else:
        text = _("Every %(old)s become %(new)s %(target)s")
    text %= figures | {"target": action.target or action.security}
    return f"{text} ({action.declared_as})" if action.declared_as else text


def facts(action: Action) -> list[tuple[str, str]]:
    calendar = bank_calendar()
    announced = day(action.announced_at)
    if action.is_late(calendar):
        announced += " · " + _("Late notice")
    ex_date = day(action.ex_date)
    if action.is_moved(calendar):
        ex_date += " · " + _("Set by the exchange")
    found = [
        (_("Type"), action.get_kind_display()),
        (_("Terms"), terms(action)),
        (_("Announced"), announced),
        (_("Ex-date"), ex_date),
    ]
    if action.ex_date_reason:
        found.append((_("Why that ex-date"), action.ex_date_reason))
    found.append((_("Exercise date"), day(action.exercise_date)))
    if action.kind == ActionKind.SUBSCRIPTION:
        found.append((_("Last day to subscribe"), day(action.last_day)))
        found.append((_("The coupon is traded"), _("Yes") if action.is_tradable else _("No")))
        if action.target:
            found.append((_("Subscription coupon"), str(action.target)))
    if action.adjusted_price != action.base_price:
        found.append((_("Adjusted price"), f"{rate(action.base_price)} → {rate(action.adjusted_price)}"))
    if action.state == "withdrawn":
        reason = action.withdrawal or _("On its ex-date the security had ended, or no price was left.")
        found.append((_("Reason"), reason))
    return found


def review_facts(user: User, review: Review) -> list[tuple[str, str]]:
    """Describes a review. A member is not told which other member asked."""
    is_known = user.role in SUPERVISORS or review.requester_id == user.organisation_id
    if review.requester is None:
        asker = _("The exchange")
    elif is_known:
        asker = review.requester.name
    else:
        asker = _("Counterparty")
    found = [
        (_("Grounds"), review.get_basis_display()),
        (_("Asked by"), asker),
        (_("When"), moment(review.at)),
        (_("Reason"), review.reason),
        (_("Comment"), review.ruling),
        (_("Deadline"), deadline(review.deadline) if review.deadline else ""),
        (_("Fee"), f"${centavos(review.fee)}" if review.fee and (is_known or review.basis == Basis.AGREEMENT) else ""),
    ]
    return [(label, value) for label, value in found if value]


def list_signs_of_error(found: Evidence) -> list[SignOfError]:
    limits = found.limits
    move = f"{found.move_pct}% ({rate(found.reference)} → {rate(found.farthest)})"
    usual_volume = NONE if found.daily_volume is None else f"≥ {whole(found.daily_volume)}"
    return [
        SignOfError(_("Value"), pesos(found.value), f"≥ {pesos(limits.review_min_value)}", found.is_worth_enough),
        SignOfError(_("Move from the price before"), move, f"> {limits.review_price_pct}%", found.is_far),
        SignOfError(_("Titles, against an average day"), whole(found.qty), usual_volume, found.is_large),
    ]
