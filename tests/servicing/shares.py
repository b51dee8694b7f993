from apps.core.queries import bank_calendar
from apps.custody.queries.notes import load_notes
from apps.custody.queries.outstanding import find_outstanding_shares


def find_outstanding_share(cebur, on):
    return find_outstanding_shares([cebur], load_notes([cebur], bank_calendar(), since=on), on)[cebur.pk]
