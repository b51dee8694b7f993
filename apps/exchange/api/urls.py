from django.urls import path

from apps.exchange.api import market, trading

urlpatterns = [
    path("market/orders/", trading.Orders.as_view(), name="market-orders"),
    path("market/orders/<int:order_id>/", trading.Order.as_view(), name="market-order"),
    path("market/orders/<int:order_id>/amend/", trading.Amendment.as_view(), name="amend-order"),
    path("market/orders/<int:order_id>/cancel/", trading.Cancellation.as_view(), name="cancel-order"),
    path("market/fills/", trading.Fills.as_view(), name="market-fills"),
    path("listings/", market.Listings.as_view(), name="listings"),
    path("listings/<int:listing_id>/", market.Listing.as_view(), name="listing"),
    path("listings/<int:listing_id>/trades/", market.Trades.as_view(), name="trades"),
    path("listings/<int:listing_id>/chart/", market.Chart.as_view(), name="chart"),
    path("listings/<int:listing_id>/suspension/", market.Suspension.as_view(), name="suspension"),
    path("venues/", market.Venues.as_view(), name="venues"),
    path("venues/<int:venue_id>/", market.Venue.as_view(), name="venue"),
    path("venues/<int:venue_id>/members/", market.Members.as_view(), name="members"),
    path("venues/<int:venue_id>/members/<int:organisation_id>/", market.Member.as_view(), name="member"),
    path("venues/<int:venue_id>/journal/<int:number>/<day:day>/", market.Journal.as_view(), name="journal"),
]
