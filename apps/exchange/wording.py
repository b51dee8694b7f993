from django.utils.translation import gettext_lazy as _

LIMITS = {
    "filter_price_pct": _("Price filter (% from the last price)"),
    "filter_qty": _("Volume filter (titles an order)"),
    "filter_value": _("Value filter (MXN an order)"),
    "messages_per_second": _("Messages a second, each member"),
    "block_min_value": _("Smallest block (MXN)"),
    "block_pct": _("Block's deviation (% from the last price)"),
    "exception_max_value": _("Largest exception trade (MXN)"),
    "exception_pct": _("Exception trade's deviation (%)"),
    "review_price_pct": _("Price error that allows a review (%)"),
    "review_min_value": _("Smallest value reviewed (MXN)"),
    "cancel_fee": _("Fee for a cancellation (MXN)"),
    "unusual_times": _("Unusual volume (times the average)"),
}
