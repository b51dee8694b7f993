from django.urls import path

from apps.convocatorias.views import bases, desk, drafts, extensions, frame, isins, market, papers, programmes, running

urlpatterns = [
    path("live/", frame.board_stream, name="board-stream"),
    path("auctions/new/", drafts.edit, name="new-auction"),
    path("auctions/<int:auction_id>/", frame.landing, name="auction"),
    path("auctions/<int:auction_id>/live/", frame.stream, name="stream"),
    path("auctions/<int:auction_id>/terms/", drafts.terms, name="terms"),
    path("auctions/<int:auction_id>/edit/", drafts.edit, name="edit-auction"),
    path("auctions/<int:auction_id>/link/", drafts.link, name="link"),
    path("auctions/<int:auction_id>/publish/", drafts.publish, name="publish"),
    path("auctions/<int:auction_id>/isin/", isins.record, name="isin"),
    path("auctions/<int:auction_id>/costs/", papers.costs, name="issue-costs"),
    path("auctions/<int:auction_id>/attachments/", papers.attachments, name="attachments"),
    path("auctions/<int:auction_id>/attachments/<int:attachment_id>.pdf", papers.file, name="attachment-file"),
    path("public/<int:auction_id>/attachments/<int:attachment_id>.pdf", papers.public, name="public-attachment-file"),
    path("auctions/<int:auction_id>/delete/", drafts.delete, name="delete-auction"),
    path("auctions/<int:auction_id>/progress/", running.progress, name="progress"),
    path("auctions/<int:auction_id>/participants/<int:organisation_id>/reissue/", running.reissue, name="reissue"),
    path("auctions/<int:auction_id>/participants/<int:organisation_id>/line/", running.accept_line, name="accept-line"),
    path("auctions/<int:auction_id>/outage/", running.outage, name="outage"),
    path("auctions/<int:auction_id>/extension/", extensions.extension, name="extension"),
    path("programmes/", programmes.index, name="programmes"),
    path("programmes/new/", programmes.edit, name="new-programme"),
    path("programmes/<int:programme_id>/edit/", programmes.edit, name="edit-programme"),
    path("programmes/<int:programme_id>/syndicate/", programmes.syndicate, name="syndicate"),
    path("bases/", bases.bases, name="bases"),
    path("desk/contact/", desk.contact, name="desk-contact"),
    path("calendar/", market.calendar, name="calendar"),
]
