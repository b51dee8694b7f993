"""A note in default with a common representative, and who may reach each of its routes."""

from datetime import date

from apps.custody.models import Cebur
from apps.participants.models import Organisation, User
from apps.servicing.models import PeriodNotice
from apps.servicing.services import notices
from tests.access.audiences import ALFAS_FIRM, HOLDERS, OPERATOR, SUPERVISORS, by_name
from tests.custody.office import Office
from tests.custody.test_cebur import award
from tests.market import WEDNESDAY, M, draft, key

REPRESENTATIVE = {"representative"}
READERS = HOLDERS | SUPERVISORS | REPRESENTATIVE
REGISTER = SUPERVISORS | REPRESENTATIVE
# ACME's note, of which ALFA's client Canario holds 765,432 titles. Its first notice is published.
_SERVICING = [
    (READERS | {"other_representative"}, "notes notes-stream api:notes"),
    (READERS, "note note-payment api:note api:note-payments api:period-notices"),
    (READERS, "period-notice period-notice-file api:period-notice api:period-notice-file"),
    (REPRESENTATIVE, "publish-notice api:publish-notice"),
    (REGISTER, "note-holders holder-sheet api:note-holders api:holder-sheet"),
    (REGISTER | {"issuer"}, "api:note-debts"),
    ({"issuer"}, "call-note pay-in-part api:call-note api:pay-in-part"),
    (OPERATOR, "appoint-representative api:appoint-representative new-tax-year tax-year api:tax-year"),
    (HOLDERS | SUPERVISORS, "tax tax-sheet api:tax api:tax-sheet api:tax-years"),
    (ALFAS_FIRM | OPERATOR, "account-tax api:account-tax"),
]
SERVICING = by_name(_SERVICING)


def a_note(market):
    """Returns the values for the routes' arguments."""
    office = Office(market)
    rival = Organisation.objects.create(code="REP2", name="Otra Representante Ficticia", roles=["representative"])
    market.users["other_representative"] = User.objects.create(
        organisation=rival, username="other_representative", role="representative", must_change_password=False
    )
    office.give(market.alfa, 100 * M)
    award(market, (market.alfa, draft(76_543_200, client="Canario"), draft(23_456_800)), days=56)
    office.go(WEDNESDAY)
    note = Cebur.objects.get()
    notices.appoint_representative(by=market.operator, note=note, representative=market.representative.organisation)
    notice = PeriodNotice.objects.get()
    notices.publish_notice(by=market.representative, notice=notice, key=key())
    office.go(date(2027, 6, 2))
    return {
        "note_id": note.pk,
        "payment_key": "interest-1",
        "period_notice_id": notice.id,
        "extension": "csv",
        "year": 2026,
        "account_id": office.account(market.alfa, "Canario").id,
    }
