from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext

from apps.clearing import wording
from apps.clearing.models import Action, Review
from apps.clearing.queries import reviews
from apps.core.figures import rate, whole
from apps.core.refusals import translatable as _
from apps.exchange.models import Trade
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User

SHOWN = 10


def _listed(trades: QuerySet[Trade]) -> list[tuple[str, str]]:
    return [(f"{one.listing} #{one.number}", f"{whole(one.qty)} @ {rate(one.price)}") for one in trades[:SHOWN]]


def _review(user: User, params: Params) -> Letter:
    review = Review.objects.get(id=params["review"])
    facts = [*_listed(reviews.trades(user, review)), *wording.review_facts(user, review)]
    return Letter(
        [f"{gettext('State')}: {review.get_state_display()}"], facts, reverse("trade-review", args=[review.id])
    )


REVIEW = {
    state: kind(f"review_{state}", subject)(_review)
    for state, subject in {
        "proposed": _("Review %(review)s: a party proposes to cancel a trade"),
        "requested": _("Review %(review)s: the exchange is asked to cancel trades"),
        "reviewing": _("Review %(review)s: trades are under review"),
        "cancelled": _("Review %(review)s: the trades are cancelled"),
        "upheld": _("Review %(review)s: the trades stand"),
        "declined": _("Review %(review)s: declined, and the trades stand"),
        "withdrawn": _("Review %(review)s: withdrawn, and the trades stand"),
        "lapsed": _("Review %(review)s: time ran out, and the trades stand"),
    }.items()
}


def _to_the_market(user: User, params: Params) -> Letter:
    """It names no member, and gives no reason."""
    trades = Review.objects.get(id=params["review"]).trades.select_related("listing__venue").order_by("id")
    text = gettext("None of them is your organisation's. An instrument's past trades show how each stands.")
    facts = [(gettext("Trades"), whole(trades.count())), *_listed(trades)]
    return Letter([text], facts, reverse("past-trades", args=[trades[0].listing_id]))


TO_THE_MARKET = {
    "reviewing": kind("trades_under_review", _("%(venue)s: trades are under review"))(_to_the_market),
    "cancelled": kind("trades_cancelled", _("%(venue)s: trades were cancelled"))(_to_the_market),
}
trades_stand = kind("trades_stand", _("%(venue)s: the trades under review stand"))(_to_the_market)


def _action(user: User, params: Params) -> Letter:
    action = Action.objects.get(id=params["action"])
    return Letter([action.security.name], wording.facts(action), reverse("corporate-action", args=[action.id]))


announced = kind("action_announced", _("%(symbol)s: a corporate action was announced"))(_action)
withdrawn = kind("action_withdrawn", _("%(symbol)s: a corporate action was withdrawn"))(_action)
applied = kind("action_applied", _("%(symbol)s: a corporate action was applied"))(_action)
