from django.urls import path

from apps.allocations.views import groups, offers, packages, papers

urlpatterns = [
    path("contracts/<int:contract_id>/fills/", papers.history, name="client-fills"),
    path("contracts/<int:contract_id>/confirmations/<day:day>.pdf", papers.confirmation, name="confirmation"),
    path("contracts/<int:contract_id>/statements/<day:day>.pdf", papers.statement, name="monthly-statement"),
    path("contracts/<int:contract_id>/statements/<day:day>.xlsx", papers.movements, name="monthly-movements"),
    path("deadlines/", papers.deadlines, name="deadlines"),
    path("global-orders/", groups.index, name="global-orders"),
    path("global-orders/new/", groups.new, name="new-global-order"),
    path("global-orders/<int:order_id>/end/", groups.end, name="end-global-order"),
    path("global-orders/<int:order_id>/split/", groups.direct, name="direct-split"),
    path("packages/", packages.index, name="packages"),
    path("packages/new/", packages.new, name="new-package"),
    path("packages/<int:order_id>/", packages.detail, name="package"),
    path("packages/<int:order_id>/report.pdf", packages.report, name="package-report"),
    path("packages/<int:order_id>/report.json", packages.report_rows, name="package-rows"),
    path("packages/<int:order_id>/offer/", offers.new, name="new-offer"),
    path("packages/<int:order_id>/close/", packages.close, name="close-package"),
    path("packages/<int:order_id>/sign/", packages.sign, name="sign-package"),
    path("offers/<int:offer_id>/", offers.answer, name="answer-offer"),
    path("offers/<int:offer_id>/letter.pdf", offers.acknowledgement, name="offer-letter"),
]
