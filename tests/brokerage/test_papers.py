from datetime import date
from types import SimpleNamespace as Some

import pytest
import weasyprint
from django.template.loader import render_to_string
from django.utils import translation

from apps.core import pdf


@pytest.mark.parametrize("language", ["es-mx", "en"])
def test_a_trade_of_thousands_of_millions_with_accrued_interest_stays_on_the_page(language):
    sums = {"value": 144_991_600_000, "accrued": 1_234_567_800, "commission": 362_479_000, "iva": 57_996_640}
    sums["net"] = -sum(sums.values())
    order = Some(short=True, instruction=Some(folio=123456, symbol="GMEXICO 00126"))
    row = Some(order=order, day=date(2026, 3, 24), due_on=date(2026, 5, 28), qty=14_500_000, **sums)
    with translation.override(language):
        html = render_to_string("pdf/traded.html", {"totals": [row], "sums": sums, "most_rows": 300})
    fonts = weasyprint.text.fonts.FontConfiguration()
    style = weasyprint.CSS(string=pdf._read_style(), font_config=fonts)
    [page] = weasyprint.HTML(string=html).render(stylesheets=[style], font_config=fonts).pages
    cells = [box for box in page._page_box.descendants() if box.element_tag == "td"]
    assert "-1,466,466,434.40" in html
    assert max(box.position_x + box.margin_width() for box in cells) <= page.width - 18 * 96 / 25.4 + 1
