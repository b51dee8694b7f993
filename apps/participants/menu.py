"""The main menu of each role."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.participants.models import Role, User


class Entry(NamedTuple):
    """`also` gives the other pages on which it is marked, by a route's name or a /path/ prefix."""

    route: str
    label: StrOrPromise
    also: str = ""


_TODAY = Entry("home", _("Today"))
_CONTROL_DESK = Entry("desk-index", _("Control desk"), "/desk/")
_AUCTIONS = Entry("auctions", _("Auctions"), "/auctions/")
_BOOKS = Entry("deals", _("Books"), "/books/")
_DIRECT = Entry("direct-deals", _("Direct"), "/direct/")
# Where one more entry would take the menu to a second line.
_AUCTIONS_AND_DIRECT = _AUCTIONS._replace(also=f"{_AUCTIONS.also} {_DIRECT.also}")
_PROGRAMMES = Entry("programmes", _("Programmes"), "/programmes/ /debt-loads/")
_HISTORY = Entry("history", _("History"))
_ORGANISATIONS = Entry("organisations", _("Organisations"), "/organisations/ /users/ access-policy")
_SUPERVISION = Entry(
    "supervision",
    _("Supervision"),
    "/market/ /venues/ /listings/ /auction-calls/ /suspensions/ /crosses/ /blocks/ /trade-reviews/ /certificates/ "
    "short-sales /route-weights/ status /fix-sessions/ /otc/",
)
_CUSTODY = Entry(
    "positions",
    _("Custody"),
    "/accounts/ /reservations/ /settlements/ /loans/ /placements/ /notes/ /tax/ /corporate-actions/ /warrants/ "
    "/depository/ /portfolio/ /cash-calendar/",
)
# The same pages, for those who come to them for what their notes are worth.
_PORTFOLIO = Entry("portfolio", _("Portfolio"), f"positions {_CUSTODY.also}")
_AUDIT = Entry("audit", _("Audit trail"))
_CALCULATOR = Entry("calculator", _("Calculator"))
_REFERENCE_DATA = (
    _CALCULATOR,
    Entry("references", _("Rates"), "/reference-rates/ /vectors/"),
    Entry("calendar", _("Calendar")),
)
# For menus that are full. The three pages then have tabs.
_TOOLS = Entry("calculator", _("Tools"), "/reference-rates/ calendar")
_DEBT_MARKET = Entry("otc", _("Debt market"), "/otc/")
_NOTE_PRICES = _DEBT_MARKET._replace(route="debt-market")
_MARKET = (
    Entry("market", _("The market"), "trade closing-books past-trades daily-prices trading-rules"),
    Entry(
        "market-orders",
        _("Your orders"),
        "/market/orders/ /crosses/ /blocks/ /trade-reviews/ suspensions short-sales /certificates/ /fix-sessions/",
    ),
)
_TRADING_DESK = Entry(
    "blotter",
    _("Desk"),
    "/instructions/ /global-orders/ /packages/ /offers/ /contracts/ best-execution weights execution-policy",
)
_INSTRUCTIONS = Entry("instructions", _("Instructions"), "/instructions/")
_ACTIONS = Entry("corporate-actions", _("Corporate actions"), "/corporate-actions/")
_CLIENTS_NOTES = Entry("portfolio", _("Portfolio"), "/cash-calendar/")
_CLIENT_WORK = (
    Entry("contracts", _("Clients"), "/contracts/ /clients/"),
    _INSTRUCTIONS,
    Entry("global-orders", _("Global orders"), "/global-orders/"),
    Entry("packages", _("Packages"), "/packages/ /offers/"),
)
_BROKERAGE = (
    Entry("best-execution", _("Best execution"), "weights"),
    Entry("brokerage", _("Settings"), "/brokerage/ execution-policy /organisations/ /users/"),
)
_OWN_FIRM = (
    Entry("client-register", _("Clients"), "/firm/clients/"),
    Entry("firm-limits", _("Limits"), "/organisations/ /users/"),
)
_BIDDER = (
    _TODAY._replace(also="/books/"),
    Entry("pad", _("Pad"), "/pad/ /releases/"),
    _AUCTIONS_AND_DIRECT,
    Entry("awards", _("Awards")),
    _HISTORY,
    _DEBT_MARKET,
    *_OWN_FIRM,
    _PORTFOLIO,
    _TOOLS,
)
_PARTY = (_TODAY, _AUCTIONS, _BOOKS, _DIRECT, _PROGRAMMES, _HISTORY, _DEBT_MARKET, _CUSTODY, _TOOLS)

PUBLIC_MENU = (Entry("public", _("Public board"), "/public/"), Entry("verify", _("Verify a result")))
_MENUS: dict[str, tuple[Entry, ...]] = {
    Role.MEMBER: _BIDDER,
    Role.INVESTOR: _BIDDER,
    Role.ISSUER: (_TODAY, Entry("debt", _("Debt"), "/debt/"), *_PARTY[1:]),
    Role.COORDINATOR: _PARTY,
    Role.DESK: (_TODAY, _CONTROL_DESK, _AUCTIONS, _PROGRAMMES, _ORGANISATIONS, *_REFERENCE_DATA),
    Role.OPERATOR: (
        _TODAY,
        _CONTROL_DESK,
        _AUCTIONS,
        _PROGRAMMES,
        _ORGANISATIONS,
        _SUPERVISION,
        _CUSTODY,
        *_REFERENCE_DATA,
    ),
    Role.AUDITOR: (
        _TODAY,
        _AUCTIONS_AND_DIRECT,
        _BOOKS,
        _PROGRAMMES,
        _ORGANISATIONS,
        _SUPERVISION,
        _CUSTODY,
        _AUDIT,
        *_REFERENCE_DATA,
    ),
    Role.REPRESENTATIVE: (Entry("notes", _("Notes"), "/notes/"), *_REFERENCE_DATA),
    Role.TRADER: (*_MARKET, _DEBT_MARKET, _CUSTODY, *_REFERENCE_DATA),
    Role.CLIENT: (
        Entry(
            "portal", _("Portfolio"), "/contracts/ /offers/ /global-orders/ period-notice /portfolio/ /cash-calendar/"
        ),
        _INSTRUCTIONS,
        _ACTIONS,
        _NOTE_PRICES,
        Entry("execution-policy", _("Execution policy")),
        _CALCULATOR,
    ),
    Role.ADVISER: (*_CLIENT_WORK, _CLIENTS_NOTES, _NOTE_PRICES, _ACTIONS, _CALCULATOR),
    Role.BACK_OFFICE: (
        *_CLIENT_WORK,
        *_BROKERAGE,
        Entry("fix-sessions", "FIX", "/fix-sessions/"),
        _DEBT_MARKET,
        _CUSTODY,
        _CALCULATOR,
    ),
    Role.COMPLIANCE: (
        Entry("deadlines", _("Deadlines"), "blotter /corporate-actions/ /portfolio/ /cash-calendar/"),
        *_CLIENT_WORK,
        *_BROKERAGE,
        _DEBT_MARKET,
        _CALCULATOR,
    ),
}


def choose_menu(user: User) -> tuple[Entry, ...]:
    if user.role == Role.TRADER and user.organisation.is_brokerage:
        return (_TRADING_DESK, *_MENUS[user.role])
    if user.is_bidder and not user.may_view:
        return (*_OWN_FIRM, _TOOLS) if user.is_administrator else (_TOOLS,)
    return _MENUS[user.role]


def offer_menu(request: HttpRequest) -> dict[str, Any]:
    """Gives every template the menu, which is chosen only if it is drawn."""

    def menu() -> tuple[Entry, ...]:
        user = getattr(request, "user", None)
        return choose_menu(user) if isinstance(user, User) else PUBLIC_MENU

    return {"menu": menu}
