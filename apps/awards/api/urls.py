from django.urls import path

from apps.awards.api import clients, comparables, costs, deciding, history, outcome

ONE = "auctions/<int:auction_id>/"
urlpatterns = [
    path("auctions/<int:auction_id>/costs/", costs.Costs.as_view(), name="issue-costs"),
    path(ONE + "bids/<int:folio>/strike/", deciding.Strike.as_view(), name="strike"),
    path(ONE + "top-up/", deciding.TopUp.as_view(), name="top-up"),
    path(ONE + "preview/", deciding.Preview.as_view(), name="preview"),
    path(ONE + "decision/", deciding.Decision.as_view(), name="decision"),
    path(ONE + "proposals/", deciding.Proposals.as_view(), name="proposals"),
    path(ONE + "result/", outcome.Result.as_view(), name="result"),
    path(ONE + "awards/", outcome.Awards.as_view(), name="awards"),
    path(ONE + "record/", outcome.Record.as_view(), name="record"),
    path(ONE + "files/<slug:name>.<slug:extension>", outcome.File.as_view(), name="file"),
    path(ONE + "checklist/", outcome.Checklist.as_view(), name="checklist"),
    path(ONE + "checklist/<slug:name>/", outcome.Duty.as_view(), name="duty"),
    path(ONE + "clients/", outcome.Clients.as_view(), name="clients"),
    path(ONE + "bids/<int:folio>/client/", clients.BidClient.as_view(), name="correct-client"),
    path(ONE + "confirmations/", clients.AwardConfirmations.as_view(), name="award-confirmations"),
    path("awards/", clients.DayAwards.as_view(), name="day-awards"),
    path("awards/<day:day>.<slug:extension>", clients.DayAwardsFile.as_view(), name="awards-file"),
    path(ONE + "settlement/", outcome.Settlement.as_view(), name="settlement"),
    path("history/", history.Issues.as_view(), name="history"),
    path("history/hit-rate/", history.HitRate.as_view(), name="hit-rate"),
    path("history/export.<slug:extension>", history.Export.as_view(), name="history-file"),
    path(ONE + "comparables/", comparables.Comparables.as_view(), name="comparables"),
]
