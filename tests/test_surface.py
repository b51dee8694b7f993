"""A program that follows a release's user docs keeps working. The samples in formats/ hold its file formats."""

from pathlib import Path

from scripts import surface

FORMATS = Path(__file__).parent / "formats"


def test_every_released_route_field_command_flag_and_setting_is_still_there(db):
    today = surface.read_surface()
    for path in sorted(FORMATS.glob("surface-*.txt")):
        released = surface.parse(path.read_text())
        assert "bids.rate" in {name[1:] for name in released["POST /api/v1/auctions/ID/bids/"]}
        assert released.keys() - today.keys() == set()
        lost = {subject: names - today[subject] for subject, names in released.items() if names - today[subject]}
        assert lost == {}
