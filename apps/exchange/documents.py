from datetime import date, datetime

from apps.core import downloads, pdf
from apps.core.downloads import File
from apps.core.signing import digest
from apps.exchange.models import Certificate


def certificate(row: Certificate, extension: str) -> File:
    """As a PDF, or as the signed JSON behind it."""
    document, title = row.document, f"certificado {row.id} {row.listing.symbol}"
    if extension == "json":
        return downloads.document(title, document)
    context = {
        "folio": row.id,
        "document": document,
        "issued_at": datetime.fromisoformat(document["issued_at"]),
        "first": row.first,
        "last": row.last,
        "days": [one | {"day": date.fromisoformat(one["day"])} for one in document["days"]],
        "fingerprint": digest(document),
    }
    return downloads.named(title, "pdf", pdf.render("pdf/certificate.html", context))
