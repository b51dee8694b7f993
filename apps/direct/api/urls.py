from django.urls import path

from apps.direct.api import views

ONE = "direct/<int:deal_id>/"
urlpatterns = [
    path("direct/", views.Deals.as_view(), name="direct-deals"),
    path(ONE, views.OneDeal.as_view(), name="direct-deal"),
    path(ONE + "agree/", views.Agreement.as_view(), name="direct-agree"),
    path(ONE + "confirm/", views.DirectConfirmation.as_view(), name="direct-confirm"),
    path(ONE + "decline/", views.DirectDeclining.as_view(), name="direct-decline"),
    path(ONE + "close/", views.Closing.as_view(), name="direct-close"),
    path(ONE + "withdraw/", views.DirectWithdrawal.as_view(), name="direct-withdraw"),
    path(ONE + "record/", views.DirectRecord.as_view(), name="direct-record"),
    path(ONE + "receipt.<slug:extension>", views.OwnDirectReceipt.as_view(), name="own-direct-receipt"),
    path(ONE + "receipt-<int:number>.<slug:extension>", views.DirectReceipt.as_view(), name="direct-receipt-file"),
]
