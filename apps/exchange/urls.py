from django.urls import path

from apps.exchange.views import trading, venues

urlpatterns = [
    path("market/", trading.index, name="market"),
    path("market/live/", trading.stream, name="market-stream"),
    path("market/<int:listing_id>/", trading.screen, name="trade"),
    path("market/orders/", trading.history, name="market-orders"),
    path("market/orders/<int:order_id>/amend/", trading.amend, name="amend-order"),
    path("market/orders/<int:order_id>/cancel/", trading.cancel, name="cancel-order"),
    path("venues/", venues.index, name="venues"),
    path("venues/new/", venues.edit_venue, name="new-venue"),
    path("venues/<int:venue_id>/edit/", venues.edit_venue, name="edit-venue"),
    path("venues/<int:venue_id>/listings/new/", venues.new_listing, name="new-listing"),
    path("venues/<int:venue_id>/members/new/", venues.member, name="new-member"),
    path("venues/<int:venue_id>/members/<int:organisation_id>/", venues.member, name="member"),
    path("venues/<int:venue_id>/journal/<int:number>/<day:day>/", venues.export, name="journal"),
    path("listings/<int:listing_id>/edit/", venues.edit_listing, name="edit-listing"),
    path("listings/<int:listing_id>/suspension/", venues.suspension, name="suspension"),
]
