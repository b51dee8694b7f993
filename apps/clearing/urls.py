from django.urls import path

from apps.clearing.views import actions, reviews

urlpatterns = [
    path("trade-reviews/", reviews.index, name="trade-reviews"),
    path("trade-reviews/cancelled.<slug:extension>", reviews.export, name="cancelled-trades"),
    path("trade-reviews/new/<int:trade_id>/", reviews.new, name="new-trade-review"),
    path("trade-reviews/period/<int:venue_id>/", reviews.for_period, name="review-period"),
    path("trade-reviews/<int:review_id>/", reviews.detail, name="trade-review"),
    path("corporate-actions/", actions.index, name="corporate-actions"),
    path("corporate-actions/new/", actions.new, name="new-corporate-action"),
    path("corporate-actions/<int:action_id>/", actions.detail, name="corporate-action"),
    path("corporate-actions/<int:action_id>/withdraw/", actions.withdraw, name="withdraw-action"),
    path("corporate-actions/<int:action_id>/subscribe/", actions.subscribe, name="subscribe"),
    path("warrants/", actions.warrant_list, name="warrants"),
    path("warrants/<int:security_id>/exercise/", actions.exercise, name="exercise"),
]
