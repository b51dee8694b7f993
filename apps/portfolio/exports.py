"""The portfolio and the cash calendar as sheets, and the calendar for a calendar program."""

from datetime import UTC, timedelta
from decimal import Decimal
from uuid import NAMESPACE_URL, uuid5

from django.conf import settings
from django.utils.translation import gettext as _

from apps.core import clock, downloads, figures
from apps.core.money import scaled
from apps.core.sheets.writing import Value
from apps.portfolio import wording
from apps.portfolio.queries import calendar
from apps.portfolio.queries.calendar import Item
from apps.portfolio.queries.holdings import Holding, value_portfolio
from apps.portfolio.queries.scopes import Scope

CALENDAR_FILES = (*downloads.SHEETS, "ics")


def _to_pesos(centavos: int | None) -> Decimal | None:
    return None if centavos is None else scaled(centavos, 2)


def export_portfolio(scope: Scope, extension: str) -> downloads.File:
    downloads.require(extension)
    portfolio = value_portfolio(scope)
    header = [
        *(_("Ticker"), _("Issuer"), _("Rating"), _("Currency"), _("Maturity date")),
        *(_("Titles"), _("To settle"), _("Out on reporto or loan")),
        *(
            f"{label} (MXN)"
            for label in (_("Average cost"), _("Clean price"), _("Accrued interest"), _("Market value"))
        ),
        *(f"{_('Yield')} (%)", f"{_('Spread')} (%)", _("Modified duration")),
        *(_("Source of the price"), _("Day of the price"), _("Why it has no price")),
    ]
    title = f"{_('Portfolio')} {clock.today()}"
    return downloads.sheet(title, extension, header, map(_write_holding, portfolio.holdings))


def _write_holding(one: Holding) -> list[Value]:
    source = (str(wording.SOURCES[one.mark.source]), str(one.mark.day)) if one.mark else (None, None)
    return [
        *(one.symbol, one.issuer, one.rating, one.note.terms.currency, str(one.maturity)),
        *(one.titles, one.to_settle, one.lent),
        *(one.cost, one.price, _to_pesos(one.accrued), _to_pesos(one.value)),
        *(one.yield_rate, one.spread, one.duration),
        *(*source, wording.explain_obstacle(one)),
    ]


def export_calendar(scope: Scope, items: list[Item], extension: str) -> downloads.File:
    title = f"{_('Cash calendar')} {clock.today()}"
    if extension == "ics":
        return downloads.named(title, extension, _write_icalendar(scope, items))
    header = [_("Day"), _("Concept"), _("Ticker"), f"{_('Amount')} (MXN)", _("Status"), _("Estimate")]
    return downloads.sheet(title, extension, header, map(_write_item, items))


def _write_item(item: Item) -> list[Value]:
    kind, status = str(wording.KINDS[item.kind]), str(wording.STATUSES[item.status])
    return [str(item.day), kind, item.symbol, _to_pesos(item.amount), status, _("Yes") if item.is_estimate else _("No")]


def _write_icalendar(scope: Scope, items: list[Item]) -> bytes:
    """Each day is one event. It keeps its identifier, so that importing a later file updates it."""
    # Most processes never need it.
    import icalendar

    now = clock.now()
    name = wording.name_scope(scope)
    whose = scope.account.id if scope.account else f"user-{scope.user.id}"
    document = icalendar.Calendar()
    document.add("prodid", "-//cebur//Cash calendar//ES")
    document.add("version", "2.0")
    document.add("x-wr-calname", f"{_('Cash calendar')} · {name}")
    for day in calendar.list_days(items):
        event = icalendar.Event()
        event.add("uid", str(uuid5(NAMESPACE_URL, f"{settings.SITE_URL}/cash-calendar/{whose}/{day.day}")))
        event.add("dtstamp", now.astimezone(UTC))
        event.add("last-modified", now.astimezone(UTC))
        event.add("dtstart", day.day)
        event.add("dtend", day.day + timedelta(days=1))
        event.add("summary", _mark_estimate(f"{name}: {_sign(day.net)}", day.is_estimate))
        event.add("description", "\n".join(map(_describe_item, day.items)))
        event.add("status", "TENTATIVE" if day.is_estimate else "CONFIRMED")
        event.add("class", "PRIVATE")
        event.add("transp", "TRANSPARENT")
        document.add_component(event)
    return document.to_ical()


def _sign(centavos: int | None) -> str:
    return ("+" if centavos and centavos > 0 else "") + figures.pesos(_to_pesos(centavos))


def _mark_estimate(text: str, is_estimate: bool) -> str:
    return f"{text} ({_('Estimate').lower()})" if is_estimate else text


def _describe_item(item: Item) -> str:
    what = f"{wording.KINDS[item.kind]} {item.symbol}".strip()
    return _mark_estimate(f"{what}: {_sign(item.amount)}", item.is_estimate)
