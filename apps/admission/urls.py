from django.urls import path

from apps.admission.views import credentials, policy

_FIRM = "organisations/<int:organisation_id>"
urlpatterns = [
    path(f"{_FIRM}/security/", policy.show_policy, name="firm-security"),
    path(f"{_FIRM}/networks/", policy.edit_networks, name="networks"),
    path(f"{_FIRM}/networks/lift/", policy.lift_networks, name="lift-networks"),
    path(f"{_FIRM}/credentials/", credentials.list_credentials, name="credentials"),
    path(f"{_FIRM}/credentials/tokens/<int:token_id>/end/", credentials.end_token, name="end-token"),
    path(f"{_FIRM}/credentials/sessions/<int:visit_id>/end/", credentials.end_session, name="end-session"),
    path(f"{_FIRM}/service-accounts/new/", credentials.add_service, name="new-service"),
    path("users/<int:user_id>/tokens/", credentials.issue_token, name="service-tokens"),
    path("users/<int:user_id>/tokens/<int:token_id>/", credentials.show_token, name="service-token"),
]
