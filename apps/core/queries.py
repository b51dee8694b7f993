from apps.core import sql
from apps.core.calendar import BankCalendar


def bank_calendar() -> BankCalendar:
    return BankCalendar(dict(sql.fetch("SELECT day, is_business_day FROM core_calendaroverride")))
