from apps.exchange.rules.parameters import USUAL_PARAMETERS, rules_of, spelt_out
from apps.exchange.rules.session import Bell, Hours, Special, bell, session_at, session_day

__all__ = ["USUAL_PARAMETERS", "Bell", "Hours", "Special", "bell", "rules_of", "session_at", "session_day", "spelt_out"]
