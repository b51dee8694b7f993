from django import template

from apps.books import charts, wording
from apps.convocatorias.wording import rate_heading
from apps.core.money import face_of

register = template.Library()
register.filter(wording.spell_rate)
register.filter(wording.spell_guidance)
register.filter(wording.spell_steps)
register.filter(wording.name_least_rate)
register.filter(rate_heading)
register.filter("face", face_of)
register.simple_tag(charts.draw_demand)
