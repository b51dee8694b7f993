import json
from datetime import timedelta

from playwright.sync_api import expect

from apps.core.calendar import BankCalendar, at, day_of
from scripts.server import eventually
from tests.live.conftest import confirm, keys
from tests.operations.commands import cebur


def test_a_long_note_from_a_preset_to_a_verified_record(fresh_demo, visit, tmp_path):
    demo, calendar = fresh_demo, BankCalendar()
    demo.allow_long_notes()
    day = calendar.shift(day_of(demo.sql("SELECT cebur_now()")[0][0]), 4)
    while not calendar.is_business_day(day + timedelta(days=1820)):
        day = calendar.shift(day, 1)

    issuer = visit(demo, "emisor", "/auctions/new/")
    issuer.click("a[href='?preset=long_fixed']")
    expect(issuer.locator("[name=days]")).to_have_value("1820")
    expect(issuer.locator("[name=amortisation]")).to_be_hidden()
    for name in ("auction_date", "issue_date"):
        issuer.fill(f"[name={name}]", f"{day:%d/%m/%Y}")
    issuer.fill("[name=target]", "100,000,000")
    issuer.select_option("[name=mode]", "weighted")
    issuer.click("main details summary")
    issuer.fill("[name=amortisation]", "11: 25")
    issuer.get_by_role("button", name="Guardar y ver la vista previa").click()
    expect(issuer.locator("details .error")).to_contain_text("1 a")
    issuer.fill("[name=amortisation]", "8-9: 25")
    issuer.get_by_role("button", name="Guardar y ver la vista previa").click()
    issuer.get_by_role("button", name="Publicar la convocatoria").click()
    expect(issuer.locator("#terms .ladder tbody tr")).to_have_count(10)
    expect(issuer.locator("h1")).to_contain_text(f" {day:%y}")
    auction = int(issuer.url.split("/")[-3])

    demo.travel_to(at(day, 12))
    bidder = visit(demo, "postor1", f"/auctions/{auction}/")
    keys(bidder, "50000000\t\t8.80\n50000000\t\t9.20\n\n")
    confirm(bidder)
    expect(bidder.locator(".sent")).to_contain_text("Folios 1–2")

    demo.travel_to(at(day, 14))
    issuer.goto(f"/auctions/{auction}/cutoff/")
    issuer.click("#review")
    confirm(issuer)
    expect(bidder.locator(".won")).to_contain_text("9.00%")

    eventually(lambda: demo.sql("SELECT FROM awards_record WHERE auction_id = %s", auction))
    record = demo.api(demo.demo["issuer"], f"auctions/{auction}/record/")
    above, below = (award["price"] for award in record["awards"])
    assert above.startswith("100.7") and below.startswith("99.2")
    (path := tmp_path / "record.json").write_text(json.dumps(record))
    (key := tmp_path / "key.txt").write_text(demo.http.get("/verify/key/").text)
    assert cebur("verify", path, "--key", key).returncode == 0
    issuer.goto("/verify/")
    issuer.set_input_files("[name=record]", path)
    issuer.locator("main form button").click()
    expect(issuer.get_by_text("El acta pasa la verificación.")).to_be_visible()
