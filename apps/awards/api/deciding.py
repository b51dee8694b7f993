from typing import Any

from django.utils.translation import gettext_noop
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.awards.api import serializers as s
from apps.awards.queries import books, proposals, results
from apps.awards.queries.books import Choice
from apps.awards.queries.costing import cost_standing
from apps.awards.services import decision, review
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.core.refusals import Refusal
from apps.core.rest.lists import lists, whole_list
from apps.core.rest.schema import KEY, key_of
from apps.participants.access import caller
from apps.participants.models import PARTIES, Role


def _as_party(request: Request, auction_id: int) -> Auction:
    return auctions.published(caller(request), auction_id, *PARTIES)


def _choices(auction: Auction, data: dict[str, Any]) -> dict[int, Choice]:
    choices = {auction.id: data["choice"]} | {other["auction"]: other["choice"] for other in data["linked"]}
    if len(choices) <= len(data["linked"]):
        raise Refusal("issue_repeated", gettext_noop("Name each linked issue once."), attr="linked")
    return choices


class Strike(APIView):
    @extend_schema(request=s.Strike, responses={204: None}, parameters=[KEY])
    def post(self, request: Request, auction_id: int, folio: int) -> Response:
        """Strikes a bid out, between the close and the decision."""
        auction = _as_party(request, auction_id)
        data = s.Strike.read(request.data)
        review.strike_out(by=caller(request), auction=auction, folio=folio, key=key_of(request), **data)
        return Response(status=204)


class TopUp(APIView):
    @extend_schema(request=None, responses={204: None}, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """The underwriter offers, irrevocably, to take any shortfall at the single rate."""
        review.offer_top_up(by=caller(request), auction=_as_party(request, auction_id), key=key_of(request))
        return Response(status=204)


class Preview(APIView):
    only_reads = True

    @extend_schema(request=s.Trial, responses=s.Preview)
    def post(self, request: Request, auction_id: int) -> Response:
        """What a decision would bring. It changes nothing. A linked issue that is left out is tried at its target."""
        auction = _as_party(request, auction_id)
        choices = _choices(auction, s.Trial.read(request.data))
        standings = books.standings(caller(request), auction)
        issues = []
        for standing in standings:
            choice = choices.get(standing.auction.id, Choice(standing.auction.target))
            one = standing.priced_for(choice)
            outcome = one.allocate(choice)
            costing = cost_standing(one)
            rungs = one.rungs(one.convert_amount(choice.amount or one.auction.target))
            issues.append(
                {
                    "auction": one.auction.id,
                    "currency": one.auction.currency,
                    "reference_rate": one.reference.rate if one.reference else None,
                    "reference_day": one.reference.day if one.reference else None,
                    "needs_reference": one.needs_reference,
                    "top_up_offered": one.top_up,
                    "outcome": outcome,
                    "cost": costing.state_outcome(outcome),
                    "ladder": [vars(rung) | {"cost": costing.state_outcome(rung.outcome)} for rung in rungs],
                    "participants": one.stakes(outcome),
                }
            )
        return Response(s.Preview({"book_version": books.version(standings), "issues": issues}).data)


class Decision(APIView):
    @extend_schema(request=s.Decision, responses={201: s.Result, 202: None}, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """The issuer decides, for good. It gets 409 if the book has changed since the preview.

        Before the close, only `void` is taken.

        A spread whose reference is over 7 days old gets 409 `reference_too_old`, unless `reference_rate` is given.

        If the issuer needs a second approver, the answer is 202 until another of its users sends the same decision.
        """
        auction = _as_party(request, auction_id)
        data = s.Decision.read(request.data)
        choices = _choices(auction, data)
        version = data["book_version"]
        user = caller(request)
        key = key_of(request)
        if not decision.decide(by=user, auction=auction, choices=choices, version=version, key=key):
            return Response(status=202)
        return Response(s.Result(results.decided(_as_party(request, auction_id), user)).data, status=201)


class Proposals(APIView):
    @lists(s.Proposal)
    def get(self, request: Request, auction_id: int) -> Response:
        """The decision that waits for a second approver, if there is one."""
        user = caller(request)
        found = proposals.waiting(user, books.standings(user, auctions.published(user, auction_id, Role.ISSUER)))
        return whole_list([found] if found else [], s.Proposal)
