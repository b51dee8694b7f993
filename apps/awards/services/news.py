"""What each firm's feed of events is told of a result."""

from apps.awards.models import Result, Tally
from apps.convocatorias.services.news import tell_firms


def tell_of_result(result: Result) -> None:
    """Gives only what every participant learns even when few firms bid: the amount, the rate and its own titles."""
    auction = result.auction
    figures = {name: result.figures[name] for name in ("status", "amount", "rate")}
    won = dict(Tally.objects.filter(auction=auction).values_list("organisation", "won_titles"))
    data = figures | {"settles_on": str(auction.settlement_date)}
    tell_firms(auction, "auction.result", data, lambda firm: {"titles": won.get(firm, 0)})
