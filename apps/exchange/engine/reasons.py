"""Why the engine refuses a command, or cancels an order. The codes are stored, so they never change."""

from apps.core.refusals import translatable as _


class Refused(Exception):
    """Raised before anything has changed."""

    def __init__(self, reason: str, field: str | None = None) -> None:
        self.reason = reason
        self.field = field


REFUSALS = {
    "malformed": _("A field is missing, unknown or of the wrong kind."),
    "time_invalid": _("A time needs a date and an offset, like 2026-12-01T09:30:00-06:00."),
    "unknown_symbol": _("No such instrument is listed, or there are several and none was named."),
    "already_listed": _("This instrument is already listed."),
    "parameter_invalid": _("A parameter is unknown or out of range."),
    "duplicate_id": _("Another order already has this id."),
    "unknown_order": _("No such order is open. It may have been filled or cancelled."),
    "qty_invalid": _("The quantity is a whole number of lots, from one lot up to 1,000,000,000,000 titles."),
    "price_required": _("This type of order needs a price."),
    "price_invalid": _("A price is above zero and at most 1,000,000,000."),
    "off_tick": _("The price is not a multiple of the tick."),
    "not_for_type": _("This type of order does not take that field."),
    "not_offered": _("This venue does not offer this type of order."),
    "limit_invalid": _("The limit must be at or beyond the starting price: above it to buy, and below it to sell."),
    "peak_invalid": _("The visible part is whole lots, from the smallest allowed share of the order up to all of it."),
    "min_qty_invalid": _("The minimum is from one title up to the order's quantity."),
    "until_invalid": _("The validity must end in the future, and within the longest that this type of order allows."),
    "no_opposite": _("A market-to-limit order needs an order on the other side."),
    "no_room": _("There is no price left that stops short of the other side."),
    "too_many_floating": _("A member may rest 100 orders an instrument whose price follows the market."),
    "short_buy": _("Only a sale can be short."),
    "short_not_listed": _("This instrument cannot be sold short."),
    "short_not_enabled": _("The exchange has not enabled this member to sell short."),
    "short_banned": _("Short sales are banned for the rest of the session, after a fall through the static range."),
    "short_price": _("A short sale must be above the last price, or equal to it if the last change was upward."),
    "market_closed": _("The market is closed."),
    "suspended": _("The instrument is suspended."),
    "not_in_phase": _("This type of order is not taken in the current phase."),
    "entry_closed": _("The time for at-close and day-average orders has ended."),
    "preassigned": _("The order already has a counterpart assigned, so it cannot be changed or cancelled."),
    "changed_meanwhile": _("The order traded or changed before your amendment reached it, so it was not amended."),
    "nothing_to_amend": _("Give at least one thing to change."),
    "adjustment_invalid": _("The adjustment lacks a figure, or would leave no price."),
    "midpoint_limit": _("It would pass the member's limit on midpoint trades in one session."),
    "cross_invalid": _("The cross, or a better order that it must satisfy first, is outside the trading range."),
    "too_far": _("The price is too far from the last price for this kind of trade."),
    "not_trading": _("An auction can be called only while the instrument is trading."),
    "no_auction": _("No auction is in progress."),
    "delisted": _("The instrument is no longer listed."),
    "set_aside": _("The exchange could not process this, and its operator was alerted. Nothing changed."),
}

ENDINGS = {
    "requested": _("Cancelled on request"),
    "unfilled": _("Cancelled: it could not be filled at once"),
    "expired": _("Expired"),
    "adjusted": _("Cancelled by a price adjustment"),
    "tick_changed": _("Cancelled: its price is not on the new tick"),
    "short_banned": _("Cancelled by the ban on short sales"),
    "by_exchange": _("Cancelled by the exchange"),
    "delisted": _("Cancelled: the instrument is no longer listed"),
}

HALTS = {
    "static_range": _("A trade would have left the static range."),
    "not_adjusted": _("A book did not take the price adjustment of a corporate action."),
    "void_auction": _("Its auction was declared void while orders crossed."),
}
