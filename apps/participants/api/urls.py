from django.urls import path

from apps.participants.api import views

urlpatterns = [
    path("me/", views.Me.as_view(), name="me"),
    path("me/credit/", views.MyCredit.as_view(), name="credit"),
    path("me/tokens/", views.Tokens.as_view(), name="tokens"),
    path("me/tokens/<int:token_id>/", views.Token.as_view(), name="token"),
    path("organisations/", views.Organisations.as_view(), name="organisations"),
    path("organisations/<int:organisation_id>/", views.Organisation.as_view(), name="organisation"),
    path("organisations/<int:organisation_id>/users/", views.Users.as_view(), name="users"),
    path("organisations/<int:organisation_id>/credit-line/", views.CreditLine.as_view(), name="credit-line"),
    path(
        "organisations/<int:organisation_id>/second-approver/", views.SecondApprover.as_view(), name="second-approver"
    ),
    path("access-policy/", views.AccessPolicy.as_view(), name="access-policy"),
    path("users/<int:user_id>/", views.User.as_view(), name="user"),
    path("users/<int:user_id>/reset/", views.AccessReset.as_view(), name="reset-access"),
    path("credit-lines/", views.CreditLines.as_view(), name="credit-lines"),
    path("audit/", views.AuditTrail.as_view(), name="audit"),
]
