"""The terms in words, the same on pages, in PDFs and in e-mail."""

from datetime import date, datetime
from decimal import Decimal

from django.conf import settings
from django.utils.translation import gettext as _

from apps.convocatorias.models import Auction, Basis, Mode, Placing, Tie, Unit
from apps.convocatorias.queries import auctions, terms, udis
from apps.convocatorias.queries.desk import contact
from apps.convocatorias.rules.schedule import Schedule
from apps.core.figures import amount_in, day, hour, pesos
from apps.core.money import FACE_VALUE
from apps.core.signing import Document
from apps.notes.wording import name_rate
from apps.rates.queries.series import name_series

Facts = list[tuple[str, str]]


def terms_of(auction: Auction) -> Document:
    return auction.terms or terms.document(auction, auctions.group(auction), number=None, issue_number=None)


def window(opens_at: datetime, closes_at: datetime) -> str:
    closing_day = "" if day(closes_at) == day(opens_at) else f"{day(closes_at)}, "
    return f"{day(opens_at)}, {hour(opens_at)}–{closing_day}{hour(closes_at)}"


def kind_of(reference: str, currency: str) -> str:
    if reference:
        return _("Spread over %(reference)s") % {"reference": name_series(reference)}
    return _("Fixed rate") if currency == "MXN" else _("Real rate, over the UDI")


def rate_kind(auction: Auction) -> str:
    if auction.is_reopening and not auction.reference:
        return _("Yield to maturity") if auction.currency == "MXN" else _("Real yield to maturity")
    return kind_of(auction.reference, auction.currency)


def rate_heading(auction: Auction) -> str:
    if auction.reference:
        return _("Spread (%)")
    return _("Yield (%)") if auction.is_reopening else _("Rate (%)")


def desk() -> Facts:
    found = contact()
    return [(_("Control desk"), found)] if found else []


def taking_part() -> Facts:
    """Says how to bid, which is the same for every auction."""
    buyers = _(
        "Mexican and foreign individuals and companies, and institutions such as insurers, investment funds and "
        "pension funds, as far as the laws that govern them allow."
    )
    return [
        (_("Who may buy"), buyers),
        (_("Through whom"), _("A syndicate member, or directly, with an invitation and a credit line.")),
        (_("Where to bid"), settings.SITE_URL),
        *desk(),
    ]


def needs_line(auction: Auction) -> str:
    return _("You cannot bid until %(coordinator)s opens or accepts your credit line.") % {
        "coordinator": auction.coordinator.name
    }


def offer(auction: Auction) -> Facts:
    published = terms_of(auction)
    unit = auction.amount_unit
    facts = [
        (_("Target amount"), amount_in(auction.target, unit)),
        (_("Maximum amount"), amount_in(auction.maximum, unit)),
    ]
    if published["shared_maximum"]:
        shared = {"maximum": pesos(Decimal(published["shared_maximum"])), "others": ", ".join(published["linked"])}
        facts.append((_("Shared maximum"), _("%(maximum)s, with %(others)s") % shared))
    if auction.currency != "MXN":
        facts.append((_("Sized and bid in"), str(Unit(unit).label)))
    if auction.reopens:
        facts.append((_("Reopening of"), f"{auction.reopens.security} · {name_rate(auction.note_terms)}"))
    if not auction.is_auctioned:
        method = (_("Placed by"), auction.get_method_display())
        return [*facts, method, (_("Rate"), rate_kind(auction)), (_("Price basis"), str(Basis(auction.basis).label))]
    facts.append((_("Bids are for"), rate_kind(auction)))
    if auction.indicative_rate is not None:
        facts.append((_("Indicative level"), f"{auction.indicative_rate}%"))
    return [
        *facts,
        (_("Allocation"), str(Mode(auction.mode).label)),
        (_("Ties at the cut-off"), str(Tie(auction.tie).label)),
        *_state_shares(auction),
        (_("Price basis"), str(Basis(auction.basis).label)),
    ]


def _state_shares(auction: Auction) -> Facts:
    shares = {
        _("Cap for one participant"): auction.cap_percent,
        _("Non-competitive bids (NC)"): auction.noncompetitive_percent,
    }
    text = _("Up to %(percent)s%% of the chosen amount")
    return [(label, text % {"percent": percent}) for label, percent in shares.items() if percent]


def dates(auction: Auction, *, as_published: bool = False) -> Facts:
    """Lists the dates as they stand now, unless `as_published`."""
    schedule = auction.schedule
    if as_published and auction.terms:
        moments = [datetime.fromisoformat(auction.terms[name]) for name in ("opens_at", "closes_at")]
        issue, settlement = (date.fromisoformat(auction.terms[name]) for name in ("issue_date", "settlement_date"))
        schedule = Schedule(moments[0], moments[1], issue, settlement, auction.maturity_date)
    label = _("Bidding window") if auction.is_auctioned else _("Book open")
    return [
        *([] if auction.method == Placing.DIRECT else [(label, window(schedule.opens_at, schedule.closes_at))]),
        (_("Issue date"), day(schedule.issue_date)),
        (_("Settlement date"), day(schedule.settlement_date)),
        (_("Maturity date"), day(schedule.maturity_date)),
        (_("Term"), _("%(days)s days") % {"days": schedule.days}),
        *_state_udis(auction, as_published=as_published),
    ]


def _state_udis(auction: Auction, *, as_published: bool) -> Facts:
    if auction.currency == "MXN":
        return []
    values = auction.terms if as_published and auction.terms else udis.read_udis(auction)
    labels = {"issue_udi": _("UDI of the issue date"), "settlement_udi": _("UDI of the settlement date")}
    return [(label, f"${values[name]}") for name, label in labels.items() if values[name]]


def security(auction: Auction, *, as_published: bool = False) -> Facts:
    published = terms_of(auction)
    days = published["days"] if as_published and not auction.is_reopening else auction.note_terms.days
    if auction.period_days:
        interest = _("Every %(days)s days, actual/360") % {"days": min(auction.period_days, days)}
    else:
        interest = _("No coupon, actual/360") if auction.basis == Basis.DISCOUNT else _("At maturity, actual/360")
    facts = [
        (_("Issuer"), published["issuer"]),
        (_("Ticker"), auction.ticker or auction.wanted_ticker),
        ("ISIN", published.get("isin") if as_published else auction.isin),
        (_("Auction number"), auction.is_auctioned and published["number"]),
        (_("Issue number"), published["issue_number"] or auction.wanted_issue_number),
        (_("Security type"), auction.security_type),
        (_("Face value of a title"), amount_in(FACE_VALUE, auction.currency)),
        (_("Interest"), interest),
        (_("Price decimals"), str(auction.price_decimals)),
        (_("Oficio"), f"{published['oficio']} ({day(date.fromisoformat(published['oficio_date']))})"),
        (_("Authorised amount"), pesos(Decimal(published["authorised"]))),
        (_("RNV number"), published["rnv_number"]),
        (_("Ratings"), auction.ratings),
        (_("Guarantor"), auction.guarantor),
        (_("Common representative"), auction.common_representative or published.get("representative")),
        (_("Coordinator"), published["coordinator"]),
        (_("Underwriters"), auction.underwriters),
        (_("Leads"), ", ".join(published.get("leads", []))),
    ]
    if auction.is_auctioned:
        facts.append((_("Book disclosed to bidders"), _("Yes, without names") if auction.discloses_book else _("No")))
    return [(label, str(value)) for label, value in facts if value]


def sections(auction: Auction, *, as_published: bool = False) -> list[tuple[str, Facts]]:
    return [
        (_("The offer"), offer(auction)),
        (_("Dates"), dates(auction, as_published=as_published)),
        (_("The security"), security(auction, as_published=as_published)),
    ]
