from functools import partial

from apps.vectors.models import VendorPrice
from apps.vectors.services import upload_vector
from tests.races import together
from tests.treasury.sheets import FIXED, load


def test_one_vector_sent_several_times_at_once_is_stored_once(shared_market):
    load(shared_market, FIXED)
    upload = partial(upload_vector, by=shared_market.desk, sheet=b"Fecha,Ticker,Precio limpio\n2027-04-05,ACME 25,101")
    assert together(upload, upload, upload) == ["done"] * 3
    assert VendorPrice.objects.count() == 1
