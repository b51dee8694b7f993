from django.utils.translation import gettext_lazy as _

# In the order of `rules.weights.STATISTICS`.
HEADINGS = [
    _("Trades"),
    _("Messages"),
    _("Buy orders"),
    _("Sell orders"),
    _("Value (MXN)"),
    _("Cancelled orders"),
    _("Amended orders"),
    _("Value a trade"),
    _("Volume a trade"),
    _("Value a buy order"),
    _("Volume a buy order"),
    _("Value a sell order"),
    _("Volume a sell order"),
]
