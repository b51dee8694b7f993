from apps.fix.models import Session
from apps.fix.services.clients import ClientDesk
from apps.fix.services.desk import Desk
from apps.fix.services.members import MemberDesk


def open_desk(session: Session) -> Desk:
    return MemberDesk(session) if session.venue_id else ClientDesk(session)
