from collections.abc import Callable

from django.urls import reverse
from django.utils.translation import gettext

from apps.convocatorias import documents, wording
from apps.convocatorias.models import Auction, ExtensionRequest, Outage, Resolution
from apps.convocatorias.queries import auctions, lines
from apps.core.downloads import File
from apps.core.figures import day, moment
from apps.core.refusals import translatable as _
from apps.notifications.letters import Kind, Letter, Params, kind
from apps.participants.models import User


def auction_of(params: Params) -> Auction:
    return Auction.objects.get(id=params["auction"])


def about(auction: Auction, text: str, facts: wording.Facts, *attachments: Callable[[], File]) -> Letter:
    return Letter(
        [text], [(gettext("Issuer"), auction.issuer.name), *facts], reverse("auction", args=[auction.id]), attachments
    )


def _own_code(user: User, auction: Auction) -> wording.Facts:
    code = auctions.own_code(user, auction)
    return [(gettext("Código de Operación"), code), (gettext("User name"), user.username)] if code else []


def _desk_contact(user: User, auction: Auction) -> wording.Facts:
    """Returns how to reach the desk, unless the user's organisation has left the syndicate and cannot bid."""
    invitation = auctions.invitation(user, auction)
    return [] if invitation and not invitation.is_active else wording.desk()


@kind("invitation", _("Convocatoria %(ticker)s: you are invited to bid"))
def invitation(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext("The code is for your organisation and this auction only. Keep it secret. Bids are irrevocable.")
    if not user.may_enter:
        text = gettext("The Código de Operación goes only to your colleagues who may enter bids.")
    facts = [*_own_code(user, auction), *wording.offer(auction), *wording.dates(auction), *wording.desk()]
    if lines.lacking(user, auction).exists():
        facts.insert(0, (gettext("Credit line"), wording.needs_line(auction)))
    return about(auction, text, facts, lambda: documents.convocatoria(auction))


@kind("published", _("Convocatoria %(ticker)s was published"))
def published(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext("Each invited participant was sent the terms and its own Código de Operación.")
    waiting = ", ".join(one.organisation.name for one in lines.lacking(user, auction))
    facts = [(gettext("Waiting for a credit line"), waiting)] if waiting else []
    return about(auction, text, [*facts, *wording.offer(auction), *wording.dates(auction)])


@kind("needs_line", _("%(ticker)s: %(investor)s needs a credit line"))
def needs_line(user: User, params: Params) -> Letter:
    text = gettext("This direct investor was invited, and cannot bid until you open or accept its credit line.")
    return Letter([text], wording.dates(auction_of(params))[:1], reverse("progress", args=[params["auction"]]))


@kind("new_code", _("%(ticker)s: your new Código de Operación"))
def new_code(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext("The control desk reissued your code. The old one no longer works, and bids already sent stand.")
    return about(auction, text, _own_code(user, auction))


@kind("code_withdrawn", _("%(ticker)s: your new Código de Operación"))
def code_withdrawn(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext(
        "A colleague who knew your code may no longer bid, so it was reissued. "
        "The old one no longer works, and bids already sent stand. Give the new one to any program that bids for you."
    )
    return about(auction, text, _own_code(user, auction))


@kind("removed", _("%(issuer)s: your organisation is no longer in the syndicate"))
def removed(user: User, params: Params) -> Letter:
    text = gettext("It can send no more bids in this programme's auctions, by any channel. Bids already sent stand.")
    facts = [(gettext("Programme"), params["programme"])]
    if params["tickers"]:
        facts.append((gettext("Auctions"), params["tickers"]))
    return Letter([text], facts, reverse("auctions"))


@kind("nobody_decides", _("%(ticker)s: the issuer has too few users to decide"))
def nobody_decides(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext(
        "One of the issuer's users was deactivated. Unless the operator activates or invites another in time, "
        "the auction will be void."
    )
    return about(auction, text, [(gettext("Decide by"), moment(auction.schedule.lapses_at))])


@kind("opened", _("%(ticker)s is open for bids"))
def opened(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    return about(auction, gettext("Bids are taken until the close, by the server's clock."), wording.dates(auction)[:1])


@kind("closing_soon", _("%(ticker)s is about to close"))
def closing_soon(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    return about(auction, gettext("A bid that arrives at or after the close is refused."), wording.dates(auction)[:1])


@kind("extension_asked", _("%(ticker)s: the coordinator asks to extend the window"))
def extension_asked(user: User, params: Params) -> Letter:
    asked = ExtensionRequest.objects.get(id=params["request"])
    text = gettext("The window stays as it is unless you agree before it closes.")
    facts = [(gettext("Bidding closes"), moment(asked.replaces)), (gettext("New close"), moment(asked.closes_at))]
    return Letter([text], [*facts, (gettext("Reason"), asked.reason)], reverse("extension", args=[params["auction"]]))


@kind("extension_declined", _("%(ticker)s: the issuer declined to extend the window"))
def extension_declined(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    return about(auction, gettext("The window stays as it is, and bids already acknowledged stand."), [])


@kind("extended", _("%(ticker)s: the window is extended"))
def extended(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    extension = auction.extensions.get(id=params["extension"])
    facts = [(gettext("New close"), moment(extension.closes_at)), (gettext("Reason"), extension.reason)]
    return about(auction, gettext("Bids already acknowledged stand, and the codes stay the same."), facts)


@kind("closed", _("%(ticker)s has closed: the book is ready"))
def closed(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext("Review the book. Unless the issuer decides within two hours of the close, the auction is void.")
    return about(auction, text, [(gettext("Decide by"), moment(auction.schedule.lapses_at))])


@kind("clock_stepped", _("%(ticker)s: the clock was set back after the close"))
def clock_stepped(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext(
        "The database's clock passed this auction's close and was then set back. Bidding stays closed until the "
        "issuer decides how to go on. Check that machine's clock and its NTP service now."
    )
    return about(auction, text, wording.dates(auction)[:1])


@kind("outage", _("%(ticker)s: an outage was declared"))
def outage(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext(
        "The issuer will decide whether the auction goes on, is suspended or is cancelled. You will be told."
    )
    facts = [(gettext("Reason"), Outage.objects.get(id=params["outage"]).cause), *_desk_contact(user, auction)]
    return about(auction, text, facts)


@kind("restored", _("%(ticker)s: the service is restored"))
def restored(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext(
        "Send your bids online as usual. If you still cannot get in, call the control desk before the close."
    )
    return about(auction, text, [*wording.dates(auction)[:1], *wording.desk()])


@kind("continued", _("%(ticker)s continues through the control desk"))
def continued(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext("Phone or e-mail your bids to the control desk before the close. Bids already acknowledged stand.")
    return about(auction, text, [*wording.dates(auction)[:1], *wording.desk()])


@kind("stands", _("%(ticker)s goes on after the outage"))
def stands(user: User, params: Params) -> Letter:
    text = gettext("Bidding had already closed. The issuer will decide on the bids that were acknowledged.")
    return about(auction_of(params), text, [])


@kind("suspended", _("%(ticker)s is suspended to the next business day"))
def suspended(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    moved = auction.suspensions.get(round=params["round"])
    facts = [
        (gettext("Bidding window"), wording.window(moved.opens_at, moved.closes_at)),
        (gettext("Issue date"), day(moved.issue_date)),
        (gettext("Settlement date"), day(moved.settlement_date)),
        (gettext("Maturity date"), day(auction.maturity_date)),
        *([(gettext("UDI of the issue date"), f"${moved.issue_udi}")] if moved.issue_udi else []),
        *_desk_contact(user, auction),
    ]
    return about(auction, gettext("Bids already acknowledged stand, and the codes stay the same."), facts)


@kind("cancelled", _("%(ticker)s is cancelled"))
def cancelled(user: User, params: Params) -> Letter:
    return about(auction_of(params), gettext("No bid binds anyone, and the credit that bids held is free."), [])


RESOLVED: dict[str, Kind] = {
    Resolution.RESTORED: restored,
    Resolution.CONTINUE: continued,
    Resolution.SUSPEND: suspended,
    Resolution.CANCEL: cancelled,
}
