from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.core import downloads, pdf


def convocatoria(auction: Auction) -> downloads.File:
    context = {
        "auction": auction,
        "sections": wording.sections(auction, as_published=True),
        "taking_part": wording.taking_part(),
        "moved": wording.dates(auction) if auction.round or auction.extensions.exists() else None,
    }
    return downloads.named(
        f"convocatoria {auction}",
        "pdf",
        pdf.render("pdf/convocatoria.html" if auction.is_auctioned else "pdf/offer.html", context),
    )
