from datetime import date, datetime
from decimal import Decimal

from django.urls import reverse
from django.utils.translation import gettext

from apps.core.calendar import day_of
from apps.core.figures import NONE, day, moment, rate, whole
from apps.core.refusals import translatable as _
from apps.exchange import wording
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.models import AuctionCall, Flag, Listing, Scope, SpecialHours, SpecialKind, Suspension
from apps.exchange.queries import market, specials
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("set_aside", _("%(partition)s: the exchange set a command aside"))
def set_aside(user: User, params: Params) -> Letter:
    text = gettext(
        "It made the engine fail, and changed nothing. Trading goes on, unless its instrument was suspended."
    )
    return Letter([text], path=reverse("venues"))


@kind("snapshot_rebuilt", _("%(partition)s: a damaged snapshot of the books was rebuilt"))
def snapshot_rebuilt(user: User, params: Params) -> Letter:
    text = gettext("The books were rebuilt from the journal, and nothing was lost. Check the database's disk.")
    return Letter([text], _reason(params["detail"]), reverse("venues"))


@kind("partition_stopped", _("%(partition)s: trading is stopped by a fault"))
def partition_stopped(user: User, params: Params) -> Letter:
    text = gettext(
        "Its orders wait and are not lost, and it is tried again every minute. Auctions and other partitions go on."
    )
    return Letter([text], _reason(params["detail"]), reverse("venues"))


def _reason(text: str) -> list[tuple[str, str]]:
    return [(gettext("Reason"), text)] if text else []


def _price(text: str | None) -> str:
    return rate(Decimal(text)) if text else NONE


def _floor(user: User) -> str:
    return {"trader": reverse("market"), "operator": reverse("supervision")}.get(user.role, "/")


def _explain_refusal(user: User, params: Params) -> Letter:
    sent = moment(datetime.fromisoformat(params["sent"]))
    return Letter([gettext(REFUSALS[params["reason"]])], [(gettext("When"), sent)], _floor(user))


amendment_refused = kind("amendment_refused", _("Order %(order)s was not amended"))(_explain_refusal)
cancellation_refused = kind("cancellation_refused", _("Order %(order)s was not cancelled"))(_explain_refusal)
command_refused = kind("command_refused", _("The exchange refused a command of yours"))(_explain_refusal)


@kind("market_suspended", _("Suspended: %(what)s"))
def suspended(user: User, params: Params) -> Letter:
    row = Suspension.objects.get(id=params["suspension"])
    texts = {
        "instrument": gettext("It is suspended on every venue. Orders stay in the book, and may be cancelled."),
        "member": gettext("Your orders on this venue were cancelled, and you may enter no more."),
        "session": gettext("The whole session is suspended. Orders stay in the book, and may be cancelled."),
    }
    return Letter([texts[row.scope]], [*_reason(row.why), (gettext("When"), moment(row.at))], _floor(user))


@kind("market_resumed", _("Suspension lifted: %(what)s"))
def resumed(user: User, params: Params) -> Letter:
    is_member = Suspension.objects.get(id=params["suspension"]).scope == Scope.MEMBER
    text = (
        gettext("You may enter orders again.")
        if is_member
        else gettext("During the session, trading reopens by auction.")
    )
    return Letter([text], path=_floor(user))


@kind("auction_called", _("Auction called: %(what)s"))
def auction_called(user: User, params: Params) -> Letter:
    facts = [(gettext("Length (minutes)"), str(params["minutes"])), (gettext("Base price"), _price(params["base"]))]
    if starts_at := params.get("starts_at"):
        facts.insert(0, (gettext("Starts"), moment(datetime.fromisoformat(starts_at))))
    text = gettext("Limit orders are taken until it ends, and all that crosses trades at one price.")
    return Letter([text], [*facts, *_reason(params["reason"])], reverse("trade", args=[params["id"]]))


@kind("auction_called_off", _("Auction called off: %(what)s"))
def auction_called_off(user: User, params: Params) -> Letter:
    call = AuctionCall.objects.get(id=params["call"])
    reason = params["reason"] or gettext("The instrument was not trading at that time.")
    facts = [(gettext("Was to start"), moment(call.starts_at)), *_reason(reason)]
    return Letter([gettext("The auction will not be held.")], facts, reverse("trade", args=[call.listing_id]))


@kind("auction_void", _("Auction declared void: %(what)s"))
def auction_void(user: User, params: Params) -> Letter:
    text = gettext("Nothing traded, and the orders stay. If they cross, the instrument is suspended.")
    return Letter([text], _reason(params["reason"]), reverse("trade", args=[params["id"]]))


def _purged(user: User, params: Params) -> Letter:
    return Letter([gettext("What had already traded stands.")], _reason(params["reason"]), reverse("market-orders"))


order_purged = kind("order_purged", _("The exchange cancelled your order %(what)s"))(_purged)
orders_purged = kind("orders_purged", _("The exchange cancelled all your orders on %(what)s"))(_purged)
books_cleared = kind("books_cleared", _("The exchange cancelled every order in %(what)s"))(_purged)


@kind("listed", _("%(what)s is now listed"))
def listed(user: User, params: Params) -> Letter:
    books = market.listings(user).filter(id__in=params["listings"]).order_by("id")
    listing = books.first() or Listing.objects.get(id=params["listings"][0])
    rules = market.rules_of(listing)
    facts = [
        (gettext("Type"), listing.get_kind_display()),
        (gettext("Venues"), ", ".join(one.venue.code for one in books)),
        (gettext("Starting price"), _price(params["price"])),
        (gettext("Lot"), whole(rules.lot)),
        (gettext("Tick"), wording.ticks(rules)),
    ]
    return Letter([listing.name], facts, reverse("trade", args=[listing.id]))


@kind("rules_changed", _("New trading rules: %(what)s"))
def rules_changed(user: User, params: Params) -> Letter:
    texts = [gettext("They apply at once.")]
    if params["hours"]:
        texts.append(gettext("The venue's hours have changed. Each instrument's rules show them."))
    path = reverse("trading-rules", args=[params["listing"]]) if params["listing"] else _floor(user)
    return Letter(texts, wording.parameter_facts(params["changed"]), path)


@kind("hours_set", _("Special hours: %(what)s"))
def hours_set(user: User, params: Params) -> Letter:
    row = SpecialHours.objects.get(id=params["hours"])
    usual = gettext("As usual")
    facts = [
        (gettext("Day"), day(row.day)),
        (gettext("Applies to"), row.get_kind_display() or gettext("The whole session")),
        (gettext("Opens"), f"{row.opens:%H:%M}" if row.opens else usual),
        (gettext("Closes"), f"{row.closes:%H:%M}" if row.closes else usual),
    ]
    return Letter([gettext("These hours hold for that day only.")], [*facts, *_reason(row.reason)], _floor(user))


@kind("limits_set", _("New filters and limits: %(what)s"))
def limits_set(user: User, params: Params) -> Letter:
    starts_on = day(date.fromisoformat(params["starts_on"])) if params.get("starts_on") else gettext("At once")
    facts = [(gettext("In force from"), starts_on), *wording.limit_facts(params["limits"])]
    return Letter([gettext("Any that is not shown has its usual value.")], facts, _floor(user))


@kind("unusual_volume", _("Unusual volume in %(what)s"))
def unusual(user: User, params: Params) -> Letter:
    flag = Flag.objects.get(id=params["flag"])
    facts = [(gettext("Volume"), whole(flag.volume)), (gettext("Daily average"), whole(flag.usual))]
    return Letter([gettext("The issuer should say whether it knows of a cause.")], facts, _floor(user))


@kind("idle", _("%(what)s has not traded for 20 business days"))
def idle(user: User, params: Params) -> Letter:
    facts = [(gettext("Since"), day(Flag.objects.get(id=params["flag"]).day))]
    return Letter([gettext("An auction may be called to find its price.")], facts, _floor(user))


def _special(user: User, params: Params) -> Letter:
    row = specials.with_answers().get(id=params["special"])
    facts = [
        (gettext("Buyer"), row.buyer.name),
        (gettext("Seller"), row.seller.name),
        (gettext("Quantity"), whole(row.qty)),
        (gettext("Price"), rate(row.price)),
        *wording.cash_facts(market.pricing(row.listing, day_of(row.at)), row.price, row.qty),
        *_reason(specials.why_rejected(row)),
    ]
    return Letter([row.get_kind_display()], facts, reverse("blocks" if row.kind == SpecialKind.BLOCK else "crosses"))


special_proposed = kind("special_proposed", _("A trade awaits your acceptance: %(listing)s"))(_special)
special_accepted = kind("special_accepted", _("Your trade was accepted and sent: %(listing)s"))(_special)
special_rejected = kind("special_rejected", _("The exchange rejected your trade: %(listing)s"))(_special)
special_declined = kind("special_declined", _("Your trade was declined: %(listing)s"))(_special)
