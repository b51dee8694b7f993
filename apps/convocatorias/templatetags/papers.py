from typing import Any

from django import template

from apps.convocatorias import paper_wording
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions, papers
from apps.participants.models import User

register = template.Library()
register.filter(paper_wording.describe_basis)


@register.simple_tag
def read_papers(auction: Auction, user: User | None = None) -> dict[str, Any]:
    """Returns the clauses, and the attachments that this user may see. With no user they are the public ones."""
    is_party = user is not None and auctions.is_party(user, auction)
    return {
        "clauses": paper_wording.list_clauses(auction),
        "attachments": list(papers.list_attachments(user, auction)),
        "may_change": is_party and not papers.find_obstacle_to_changing(auction),
    }
