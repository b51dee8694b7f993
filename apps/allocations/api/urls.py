from django.urls import path

from apps.allocations.api import views

urlpatterns = [
    path("client-fills/", views.ClientFills.as_view(), name="client-fills"),
    path("contracts/<int:contract_id>/confirmations/<day:day>.pdf", views.Confirmation.as_view(), name="confirmation"),
    path(
        "contracts/<int:contract_id>/statements/<day:day>.pdf",
        views.MonthlyStatement.as_view(),
        name="monthly-statement",
    ),
    path(
        "contracts/<int:contract_id>/statements/<day:day>.xlsx",
        views.MonthlyMovements.as_view(),
        name="monthly-movements",
    ),
    path("missed-deadlines/", views.MissedDeadlines.as_view(), name="deadlines"),
    path("global-orders/", views.GlobalOrders.as_view(), name="global-orders"),
    path("global-orders/<int:order_id>/end/", views.GlobalOrderEnd.as_view(), name="end-global-order"),
    path("global-orders/<int:order_id>/split/", views.GlobalOrderSplit.as_view(), name="direct-split"),
    path("packages/", views.Packages.as_view(), name="packages"),
    path("packages/<int:order_id>/", views.Package.as_view(), name="package"),
    path("packages/<int:order_id>/report.pdf", views.PackageReport.as_view(), name="package-report"),
    path("packages/<int:order_id>/report.json", views.PackageRows.as_view(), name="package-rows"),
    path("packages/<int:order_id>/offers/", views.PackageOffering.as_view(), name="new-offer"),
    path("packages/<int:order_id>/close/", views.PackageClose.as_view(), name="close-package"),
    path("packages/<int:order_id>/sign/", views.PackageSignature.as_view(), name="sign-package"),
    path("offers/", views.Offers.as_view(), name="offers"),
    path("offers/<int:offer_id>/answer/", views.OfferAnswer.as_view(), name="answer-offer"),
    path("offers/<int:offer_id>/letter.pdf", views.OfferLetter.as_view(), name="offer-letter"),
]
