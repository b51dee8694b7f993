from django.urls import reverse
from django.utils.translation import gettext

from apps.clearing import wording
from apps.clearing.models import Action, Review
from apps.clearing.queries import reviews
from apps.core.refusals import translatable as _
from apps.core.templatetags.figures import rate, whole
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User

SHOWN = 10


def _review(user: User, params: Params) -> Letter:
    review = Review.objects.get(id=params["review"])
    trades = [
        (f"{t.listing} #{t.number}", f"{whole(t.qty)} @ {rate(t.price)}") for t in reviews.trades(user, review)[:SHOWN]
    ]
    facts = [*trades, *wording.review_facts(user, review)]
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


def _action(user: User, params: Params) -> Letter:
    action = Action.objects.get(id=params["action"])
    return Letter([action.security.name], wording.facts(action), reverse("corporate-action", args=[action.id]))


announced = kind("action_announced", _("%(symbol)s: a corporate action was announced"))(_action)
withdrawn = kind("action_withdrawn", _("%(symbol)s: a corporate action was withdrawn"))(_action)
applied = kind("action_applied", _("%(symbol)s: a corporate action was applied"))(_action)
