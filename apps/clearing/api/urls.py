from django.urls import path

from apps.clearing.api import actions, reviews

urlpatterns = [
    path("trade-reviews/", reviews.Reviews.as_view(), name="trade-reviews"),
    path("trade-reviews/period/", reviews.PeriodReviews.as_view(), name="review-period"),
    path("trade-reviews/cancelled.<slug:extension>", reviews.CancelledTrades.as_view(), name="cancelled-trades"),
    path("trade-reviews/<int:review_id>/", reviews.Review.as_view(), name="trade-review"),
    path("trade-reviews/<int:review_id>/steps/", reviews.ReviewSteps.as_view(), name="review-steps"),
    path("trade-reviews/<int:review_id>/evidence/", reviews.ReviewEvidence.as_view(), name="review-evidence"),
    path("listings/<int:listing_id>/trades/under-review/", reviews.UnderReview.as_view(), name="under-review"),
    path("corporate-actions/", actions.Actions.as_view(), name="corporate-actions"),
    path("corporate-actions/<int:action_id>/", actions.Action.as_view(), name="corporate-action"),
    path("corporate-actions/<int:action_id>/withdraw/", actions.ActionWithdrawal.as_view(), name="withdraw-action"),
    path("corporate-actions/<int:action_id>/subscriptions/", actions.Subscriptions.as_view(), name="subscribe"),
    path("warrants/", actions.Warrants.as_view(), name="warrants"),
    path("warrants/<int:security_id>/exercises/", actions.Exercises.as_view(), name="exercise"),
]
