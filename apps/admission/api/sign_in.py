"""A firm's provider and its links, and a user's passkeys."""

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.admission.api import serializers as s
from apps.admission.queries import firms
from apps.admission.queries import providers as queries
from apps.admission.queries.passkeys import list_passkeys
from apps.admission.services import links, passkeys, providers
from apps.core.rest.lists import listed, lists
from apps.participants.access import caller


class IdentityProvider(APIView):
    @extend_schema(responses=s.IdentityProvider)
    def get(self, request: Request, organisation_id: int) -> Response:
        if provider := queries.find_provider(firms.find_firm(caller(request), organisation_id).id):
            return Response(s.IdentityProvider(provider).data)
        raise Http404

    @extend_schema(request=s.IdentityProvider, responses=s.IdentityProvider)
    def put(self, request: Request, organisation_id: int) -> Response:
        """Connects an OpenID Connect provider. It is then not required, and a new issuer ends every link."""
        firm = firms.find_firm(caller(request), organisation_id)
        provider = providers.connect(by=caller(request), firm=firm, **s.IdentityProvider.read(request.data))
        return Response(s.IdentityProvider(provider).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, organisation_id: int) -> Response:
        """Disconnects it, and ends every link."""
        providers.disconnect(by=caller(request), firm=firms.find_firm(caller(request), organisation_id))
        return Response(status=204)


class ProviderRequirement(APIView):
    @extend_schema(request=s.ProviderRequirement, responses=s.IdentityProvider)
    def put(self, request: Request, organisation_id: int) -> Response:
        """To require it, the caller must have signed in with its present settings. The operator can only lift it."""
        firm = firms.find_firm(caller(request), organisation_id)
        provider = providers.set_required(by=caller(request), firm=firm, **s.ProviderRequirement.read(request.data))
        return Response(s.IdentityProvider(provider).data)


class ProviderLinks(APIView):
    @lists(s.ProviderLink)
    def get(self, request: Request, organisation_id: int) -> Response:
        firm = firms.find_firm(caller(request), organisation_id)
        return listed(request, queries.list_links(caller(request), firm), s.ProviderLink, by="user_id")


class UserLink(APIView):
    @extend_schema(request=s.ProviderLink, responses=s.ProviderLink)
    def put(self, request: Request, user_id: int) -> Response:
        """Links a colleague whom the caller could reset. Any other links itself, on its account's page."""
        person = queries.find_linkable(caller(request), user_id)
        links.link_colleague(by=caller(request), person=person, **s.ProviderLink.read(request.data))
        return Response(s.ProviderLink(queries.find_link(person)).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, user_id: int) -> Response:
        links.link_colleague(by=caller(request), person=queries.find_linkable(caller(request), user_id), subject="")
        return Response(status=204)


class Passkeys(APIView):
    @lists(s.Passkey)
    def get(self, request: Request) -> Response:
        """The caller's passkeys. Only a browser can make one."""
        return listed(request, list_passkeys(caller(request)), s.Passkey)


class Passkey(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, passkey_id: int) -> Response:
        passkeys.remove_passkey(user=caller(request), passkey_id=passkey_id)
        return Response(status=204)
