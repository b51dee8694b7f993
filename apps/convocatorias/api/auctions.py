from django.http import Http404
from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.convocatorias import models
from apps.convocatorias.api import serializers as s
from apps.convocatorias.models import State
from apps.convocatorias.queries import auctions, lines, programmes, terms
from apps.convocatorias.queries.outages import declared
from apps.convocatorias.rules.terms import Terms
from apps.convocatorias.services import drafts, invitations, isins, outages, publication
from apps.core import clock
from apps.core.edits import edits_in_turn
from apps.core.repeats import OPTIONAL_KEY, create_once_by_key
from apps.core.rest.fields import Day, Filter, Id, Symbol
from apps.core.rest.lists import listed, lists, narrow
from apps.core.rest.schema import KEY, key_of
from apps.participants.access import caller, require
from apps.participants.models import BIDDERS, DESK_STAFF, PARTIES, Role


def _shown(request: Request, auction_id: int, status: int = 200) -> Response:
    found = auctions.auction(caller(request), auction_id)
    return Response(s.Auction(found, context={"now": clock.now()}).data, status=status)


def _save(request: Request, auction: models.Auction | None) -> int:
    require(caller(request).role in PARTIES)
    data = s.Draft.read_change(request.data, _shown(request, auction.id).data if auction else {})
    programme = programmes.programme(caller(request), data.pop("programme_id"))
    investors = data.pop("investors")
    # A program that knows only the text sends it back as it read it, and means no change.
    if auction and "grades" not in request.data and data["ratings"] == auction.ratings:
        data["grades"] = tuple(auction.graded_ratings)

    def save() -> int:
        return drafts.save_draft(
            by=caller(request), programme=programme, terms=Terms(**data), investors=investors, auction=auction
        ).id

    return save() if auction else create_once_by_key(request, save)


def _as_party(request: Request, auction_id: int) -> models.Auction:
    return auctions.auction(caller(request), auction_id, *PARTIES)


class AuctionFilter(Filter):
    state = serializers.ChoiceField(State.values, source="present_state")
    ticker = Symbol()
    issuer = Id(source="issuer_id")
    programme = Id(source="programme_id")
    first = Day(source="opens_at__date__gte", help_text="Of the day on which it opens.")
    last = Day(source="opens_at__date__lte")
    is_rehearsal = serializers.BooleanField()


class Auctions(APIView):
    @lists(s.Auction, AuctionFilter)
    def get(self, request: Request) -> Response:
        """Those in which the caller has a part."""
        now = clock.now()
        rows = auctions.with_present_state(auctions.auctions(caller(request)).defer("terms"), now)
        return listed(request, narrow(request, rows, AuctionFilter), s.Auction, context={"now": now})

    @extend_schema(request=s.Draft, responses={201: s.Auction}, parameters=[OPTIONAL_KEY])
    def post(self, request: Request) -> Response:
        """Saves a draft."""
        return _shown(request, _save(request, None), 201)


class Auction(APIView):
    @extend_schema(responses=s.Auction)
    def get(self, request: Request, auction_id: int) -> Response:
        return _shown(request, auction_id)

    @extend_schema(request=s.Draft, responses=s.Auction)
    @edits_in_turn("auction_id")
    def put(self, request: Request, auction_id: int) -> Response:
        """Replaces a draft."""
        return _shown(request, _save(request, _as_party(request, auction_id)))

    @extend_schema(responses={204: None})
    def delete(self, request: Request, auction_id: int) -> Response:
        drafts.delete_draft(by=caller(request), auction=_as_party(request, auction_id))
        return Response(status=204)


class Link(APIView):
    @extend_schema(request=s.Link, responses=s.Auction)
    @edits_in_turn("auction_id")
    def put(self, request: Request, auction_id: int) -> Response:
        """Makes drafts share one maximum."""
        first = _as_party(request, auction_id)
        data = s.Link.read_change(request.data, _shown(request, auction_id).data)
        others = [_as_party(request, other) for other in data["auctions"]]
        drafts.link(by=caller(request), drafts=[first, *others], maximum=data["maximum"])
        return _shown(request, auction_id)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, auction_id: int) -> Response:
        drafts.unlink(by=caller(request), auction=_as_party(request, auction_id))
        return Response(status=204)


class Publication(APIView):
    @extend_schema(responses=s.PublicationPreview)
    def get(self, request: Request, auction_id: int) -> Response:
        """Shows the issuer all that publishing would send out, and to whom."""
        auction = auctions.auction(caller(request), auction_id, Role.ISSUER)
        drafts.check_is_draft(auction)
        group = auctions.group(auction)
        previews = terms.previews(group)
        obstacles = [problem.detail(gettext) for problem in terms.obstacles(group, now=clock.now())]
        warnings = [warning.detail(gettext) for warning in terms.list_warnings(group)]
        preview = {"version": terms.version(previews), "drafts": previews, "obstacles": obstacles, "warnings": warnings}
        return Response(s.PublicationPreview(preview).data)

    @extend_schema(request=s.Publication, responses=s.Auction, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """Publishes the draft and any linked to it. It cannot change afterwards. File its PDF with Emisnet too."""
        auction = _as_party(request, auction_id)
        publication.publish(
            by=caller(request), auction=auction, key=key_of(request), **s.Publication.read(request.data)
        )
        return _shown(request, auction_id)


class Isin(APIView):
    @extend_schema(request=s.Isin, responses=s.Auction)
    def put(self, request: Request, auction_id: int) -> Response:
        """Records the ISIN of a note that was published without one. It cannot change afterwards."""
        auction = auctions.issue(caller(request), auction_id, *PARTIES)
        isins.record_isin(by=caller(request), auction=auction, **s.Isin.read(request.data))
        return _shown(request, auction_id)


class Participants(APIView):
    @lists(s.Invitee)
    def get(self, request: Request, auction_id: int) -> Response:
        auction = auctions.auction(caller(request), auction_id)
        context = {"lacking": set(lines.lacking(caller(request), auction))}
        return listed(request, auctions.invitees(caller(request), auction), s.Invitee, context=context)

    @extend_schema(request=s.Investor, responses={204: None})
    def post(self, request: Request, auction_id: int) -> Response:
        """Invites a direct investor after publication."""
        auction = _as_party(request, auction_id)
        invitations.invite_investor(by=caller(request), auction=auction, **s.Investor.read(request.data))
        return Response(status=204)


class OperationCode(APIView):
    # The code is enough to bid by phone.
    scope = "auctions:write"
    # A bid needs it, so no other reading may use its allowance up.
    throttle_classes = ()

    @extend_schema(responses=s.OperationCode)
    def get(self, request: Request, auction_id: int) -> Response:
        """The firm's Código de Operación, for a user who may enter."""
        code = auctions.own_code(caller(request), auctions.auction(caller(request), auction_id, *BIDDERS))
        if not code:
            raise Http404
        return Response({"operation_code": code})


class Reissue(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, auction_id: int, organisation_id: int) -> Response:
        """The desk sends a participant a new code."""
        auction = auctions.auction(caller(request), auction_id, *DESK_STAFF)
        invitations.reissue_code(by=caller(request), auction=auction, organisation_id=organisation_id)
        return Response(status=204)


class AcceptLine(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, auction_id: int, organisation_id: int) -> Response:
        """The coordinator lets a direct investor bid on a credit line that another coordinator granted."""
        auction = auctions.auction(caller(request), auction_id, Role.COORDINATOR)
        invitations.accept_line(by=caller(request), auction=auction, organisation_id=organisation_id)
        return Response(status=204)


class Timeline(APIView):
    @lists(s.Event)
    def get(self, request: Request, auction_id: int) -> Response:
        return listed(request, auctions.timeline(auctions.auction(caller(request), auction_id)), s.Event)


class Outages(APIView):
    @lists(s.Outage)
    def get(self, request: Request, auction_id: int) -> Response:
        return listed(request, declared(auctions.auction(caller(request), auction_id)), s.Outage)

    @extend_schema(request=s.Outage, responses={201: s.Auction}, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """The coordinator declares an outage."""
        auction = _as_party(request, auction_id)
        outages.declare(by=caller(request), auction=auction, key=key_of(request), **s.Outage.read(request.data))
        return _shown(request, auction_id, 201)


class Resolution(APIView):
    @extend_schema(request=s.Resolution, responses=s.Auction, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """The issuer continues, suspends or cancels. Either party may report the service `restored`."""
        auction = _as_party(request, auction_id)
        outages.resolve(by=caller(request), auction=auction, key=key_of(request), **s.Resolution.read(request.data))
        return _shown(request, auction_id)
