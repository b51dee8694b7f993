from django.urls import path

from apps.convocatorias.api import auctions, desk, extensions, market, papers, programmes

ONE = "auctions/<int:auction_id>/"
urlpatterns = [
    path("auctions/", auctions.Auctions.as_view(), name="auctions"),
    path(ONE, auctions.Auction.as_view(), name="auction"),
    path(ONE + "link/", auctions.Link.as_view(), name="link"),
    path(ONE + "publish/", auctions.Publication.as_view(), name="publish"),
    path(ONE + "isin/", auctions.Isin.as_view(), name="isin"),
    path(ONE + "attachments/", papers.Attachments.as_view(), name="attachments"),
    path(ONE + "attachments/<int:attachment_id>.pdf", papers.AttachmentFile.as_view(), name="attachment-file"),
    path(ONE + "operation-code/", auctions.OperationCode.as_view(), name="operation-code"),
    path(ONE + "participants/", auctions.Participants.as_view(), name="participants"),
    path(ONE + "participants/<int:organisation_id>/reissue/", auctions.Reissue.as_view(), name="reissue"),
    path(ONE + "participants/<int:organisation_id>/accept-line/", auctions.AcceptLine.as_view(), name="accept-line"),
    path(ONE + "timeline/", auctions.Timeline.as_view(), name="timeline"),
    path(ONE + "outages/", auctions.Outages.as_view(), name="outages"),
    path(ONE + "outages/resolve/", auctions.Resolution.as_view(), name="resolve"),
    path(ONE + "extensions/", extensions.Extensions.as_view(), name="extensions"),
    path(ONE + "extensions/request/", extensions.ExtensionRequest.as_view(), name="extension-request"),
    path(ONE + "extensions/answer/", extensions.Answer.as_view(), name="extension-answer"),
    path("programmes/", programmes.Programmes.as_view(), name="programmes"),
    path("programmes/<int:programme_id>/", programmes.Programme.as_view(), name="programme"),
    path("programmes/<int:programme_id>/syndicate/", programmes.Syndicate.as_view(), name="syndicate"),
    path("rating-scales/", market.RatingScales.as_view(), name="rating-scales"),
    path("desk-contact/", desk.DeskContact.as_view(), name="desk-contact"),
    path("calendar/", market.Calendar.as_view(), name="calendar"),
]
