from datetime import date, datetime

from django.urls import reverse
from django.utils.translation import gettext

from apps.awards import documents, wording
from apps.awards.queries import results
from apps.awards.queries.checklist import LABELS
from apps.bids.queries import bids
from apps.convocatorias.letters import about, auction_of, closed
from apps.core.figures import day, deadline, moment
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("struck", _("%(ticker)s: your bid with folio %(folio)s was struck out"))
def struck(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    bid = bids.bids(user, auction).get(folio=params["folio"])
    text = gettext("It takes no part in the allocation, and the credit that it held is free.")
    facts = [(gettext("Folio"), str(bid.folio))]
    if bid.reference and user.may_view:
        facts.append((gettext("Your reference"), bid.reference))
    return about(auction, text, [*facts, (gettext("Reason"), bid.strike.reason)])


@kind("top_up", _("%(ticker)s: the underwriter offers to complete the issue"))
def top_up(user: User, params: Params) -> Letter:
    text = gettext("If the bids up to your cut-off fall short, the underwriter takes the rest at the single rate.")
    return about(auction_of(params), text, [])


@kind("decision_due", _("%(ticker)s: %(minutes)s minutes left to decide"))
def decision_due(user: User, params: Params) -> Letter:
    return closed.compose(user, params)


@kind("old_reference", _("%(ticker)s needs a newer reference rate"))
def old_reference(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    latest_day = date.fromisoformat(params["latest_day"]) if params["latest_day"] else None
    paragraphs = [
        gettext("An auction is priced on a value at most 7 days old, and this one has none for its day."),
        gettext("Unless the control desk publishes one, the issuer enters the day's value with the decision."),
    ]
    facts = [
        (gettext("Reference"), auction.get_reference_display()),
        (gettext("Day of the latest value"), day(latest_day)),
        (gettext("Auction date"), day(auction.schedule.closing_date)),
    ]
    path = reverse("references") if user.is_desk else reverse("auction", args=[auction.id])
    return Letter(paragraphs, facts, path)


@kind("proposed", _("%(ticker)s: a decision waits for your approval"))
def proposed(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext("A colleague has proposed the decision. Unless it is approved in time, the auction is void.")
    return about(auction, text, [(gettext("Decide by"), moment(auction.schedule.lapses_at))])


@kind("allocated", _("%(ticker)s: the result of the auction"))
def allocated(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    result = results.decided(auction, user)
    if (position := results.position(user, auction)) is None:
        return about(auction, gettext("The titles were allocated."), wording.headline(result))
    award = wording.award(position, result) if position.titles else []
    facts = [*award, *wording.headline(result)]
    return about(auction, position.summary, facts, lambda: documents.allocation_letter(user, auction))


@kind("agreed", _("%(ticker)s: the result of the placement"))
def placed(user: User, params: Params) -> Letter:
    return allocated.compose(user, params)


@kind("void", _("%(ticker)s: the auction is void"))
def void(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext("No bid binds anyone, and the credit that bids held is free.")
    return about(auction, text, wording.headline(results.decided(auction)))


def _duty(params: Params) -> Letter:
    facts = [(gettext("Deadline"), deadline(datetime.fromisoformat(params["due_at"])))]
    page = "progress" if auction_of(params).is_auctioned else "result"
    return Letter([gettext(LABELS[params["duty"]]) + "."], facts, reverse(page, args=[params["auction"]]))


@kind("due_soon", _("%(ticker)s: a deadline is near"))
def due_soon(user: User, params: Params) -> Letter:
    return _duty(params)


@kind("overdue", _("%(ticker)s: a deadline has passed"))
def overdue(user: User, params: Params) -> Letter:
    return _duty(params)
