from django import template

from apps.convocatorias import note_wording

register = template.Library()
register.simple_tag(note_wording.describe_note)
