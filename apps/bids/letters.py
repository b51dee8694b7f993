from functools import partial

from django.urls import reverse
from django.utils.translation import gettext

from apps.bids import documents
from apps.bids.models import Channel, HeldSet, Submission
from apps.convocatorias import wording
from apps.convocatorias.letters import about
from apps.core.figures import day, moment, stamp
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("keyed", _("%(ticker)s: the control desk keyed your bids"))
def keyed(user: User, params: Params) -> Letter:
    sent = Submission.objects.get(id=params["receipt"], organisation_id=user.organisation_id)
    facts = [
        (gettext("Folios"), sent.folios),
        (gettext("Received"), f"{day(sent.received_at)}, {stamp(sent.received_at)}"),
        (gettext("Channel"), str(Channel(sent.channel).label)),
        (gettext("Sent by"), sent.caller),
        *wording.desk(),
    ]
    text = gettext("Check the receipt. If you do not recognise these bids, call the control desk at once.")
    if not user.may_view:
        return Letter([text])
    files = [partial(documents.receipt, sent, extension, is_own=True) for extension in ("pdf", "json")]
    return about(sent.auction, text, facts, *files)


def _about_held_set(user: User, params: Params, text: str) -> Letter:
    """Words a notice of a held set. It gives no figure, as it may go by e-mail while the auction is open."""
    held = HeldSet.objects.get(id=params["held"], organisation_id=user.organisation_id)
    facts = [
        (gettext("Entered by"), held.entered_by),
        (gettext("Bidding closes"), moment(held.auction.closes_at)),
    ]
    if held.ended_by:
        facts.append((held.get_state_display(), f"{held.ended_by.name}, {moment(held.ended_at)}"))
    return Letter([text], facts, reverse("held-set", args=[held.id]))


@kind("awaiting_release", _("%(ticker)s: a set of bids awaits your release"))
def awaiting_release(user: User, params: Params) -> Letter:
    return _about_held_set(user, params, gettext("It takes no folio until it is released, and it lapses at the close."))


@kind("about_to_lapse", _("%(ticker)s closes within five minutes, and a set still awaits release"))
def about_to_lapse(user: User, params: Params) -> Letter:
    return _about_held_set(user, params, gettext("It takes no folio until it is released, and it lapses at the close."))


@kind("set_released", _("%(ticker)s: your set of bids was released"))
def released(user: User, params: Params) -> Letter:
    return _about_held_set(user, params, gettext("Its bids are in, and have their folios."))


@kind("set_declined", _("%(ticker)s: your set of bids was declined"))
def declined(user: User, params: Params) -> Letter:
    return _about_held_set(user, params, gettext("This set was declined, so its bids were not sent."))


@kind("set_lapsed", _("%(ticker)s: a set of bids lapsed without release"))
def lapsed(user: User, params: Params) -> Letter:
    text = gettext("Bidding ended before anyone released this set, so its bids were not sent.")
    return _about_held_set(user, params, text)


@kind("limits_set", _("%(name)s changed your firm's limits"), is_administrative=True)
def limits_set(user: User, params: Params) -> Letter:
    return Letter([gettext("They bind every bid from now on. Bids already sent stand.")], path=reverse("firm-limits"))


@kind("guessing", _("%(username)s has entered several wrong operation codes"))
def guessing(user: User, params: Params) -> Letter:
    return Letter(
        [gettext("Someone may be calling the control desk in another's name. The audit trail has each attempt.")]
    )
