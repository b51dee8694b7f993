from datetime import date
from types import SimpleNamespace as Some

import pytest
import weasyprint
from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation


@pytest.mark.parametrize("language", ["es-mx", "en"])
def test_a_trade_of_thousands_of_millions_with_accrued_interest_stays_on_the_page(language):
    sums = {"value": 144_991_600_000, "accrued": 1_234_567_800, "commission": 362_479_000, "iva": 57_996_640}
    sums["net"] = -sum(sums.values())
    order = Some(short=True, instruction=Some(folio=123456, symbol="GMEXICO 00126"))
    row = Some(order=order, day=date(2026, 3, 24), due_on=date(2026, 5, 28), qty=14_500_000, **sums)
    with translation.override(language):
        html = render_to_string("pdf/traded.html", {"totals": [row], "sums": sums, "most_rows": 300})
    [page] = weasyprint.HTML(string=html).render(stylesheets=[settings.ASSETS / "static/pdf.css"]).pages
    cells = [box for box in page._page_box.descendants() if box.element_tag == "td"]
    assert "-1,466,466,434.40" in html
    assert max(box.position_x + box.margin_width() for box in cells) <= page.width - 18 * 96 / 25.4 + 1
