from typing import Any

from django import template

from apps.awards import wording
from apps.awards.models import Result
from apps.awards.queries import results
from apps.participants.models import User

register = template.Library()
register.simple_tag(wording.prices, name="own_prices")


@register.simple_tag
def listed_result(row: dict[str, Any], user: User, *, is_public: bool) -> Result | None:
    """Returns the result for a row of a list of auctions. The public board has put its own in the row."""
    if is_public:
        return row.get("result")
    return results.result(row["auction"], user)
