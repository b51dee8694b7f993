from django.urls import path

from apps.exchange.api import market, specials, supervision, trading

_MEMBER = "venues/<int:venue_id>/members/<int:organisation_id>"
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
    path(f"{_MEMBER}/", market.Member.as_view(), name="member"),
    path("venues/<int:venue_id>/journal/<int:number>/<day:day>/", market.Journal.as_view(), name="journal"),
    path("crosses/", specials.Crosses.as_view(), name="crosses"),
    path("crosses/exception/", specials.Exceptions.as_view(), name="new-exception"),
    path("crosses/registration/", specials.Registrations.as_view(), name="new-registration"),
    path("crosses/<int:cross_id>/answer/", specials.CrossAnswer.as_view(), name="answer-cross"),
    path("blocks/", specials.Blocks.as_view(), name="blocks"),
    path("blocks/<int:block_id>/answer/", specials.BlockAnswer.as_view(), name="answer-block"),
    path("suspensions/", supervision.Suspensions.as_view(), name="suspensions"),
    path("suspensions/<int:suspension_id>/lift/", supervision.Lift.as_view(), name="lift"),
    path("flags/", supervision.Flags.as_view(), name="flags"),
    path("certificates/", supervision.Certificates.as_view(), name="certificates"),
    path(
        "certificates/<int:certificate_id>.<slug:extension>", supervision.CertificateFile.as_view(), name="certificate"
    ),
    path("listings/<int:listing_id>/yield/", supervision.Yield.as_view(), name="yield"),
    path("listings/<int:listing_id>/auction/", supervision.CallAuction.as_view(), name="call-auction"),
    path("listings/<int:listing_id>/auction/void/", supervision.VoidAuction.as_view(), name="void-auction"),
    path("listings/<int:listing_id>/limits/", supervision.ListingLimits.as_view(), name="listing-limits"),
    path("venues/<int:venue_id>/hours/", supervision.Hours.as_view(), name="special-hours"),
    path("venues/<int:venue_id>/limits/", supervision.VenueLimits.as_view(), name="venue-limits"),
    path(f"{_MEMBER}/pace/", supervision.Pace.as_view(), name="pace"),
    path(f"{_MEMBER}/orders/", supervision.MemberOrders.as_view(), name="member-orders"),
    path(f"{_MEMBER}/orders/cancel/", supervision.Purge.as_view(), name="purge"),
]
