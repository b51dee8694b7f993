"""`{% panel "name" %}` marks a part of a page that is drawn again when something that it shows changes."""

from typing import Any

from django import template
from django.forms.utils import flatatt
from django.template.base import FilterExpression, NodeList, Parser, Token, token_kwargs
from django.utils.html import format_html

from apps.notifications.panels import find_refresh

register = template.Library()


class PanelNode(template.Node):
    def __init__(self, name: FilterExpression, options: dict[str, FilterExpression], nodelist: NodeList) -> None:
        self.name = name
        self.options = options
        self.nodelist = nodelist

    def render(self, context: template.Context) -> str:
        name = self.name.resolve(context)
        refresh = find_refresh(context.get("request"))
        if refresh is None:
            return self._draw(name, context)
        if refresh.wants(name):
            refresh.drawn.append(self._draw(name, context))
        return ""

    def _draw(self, name: str, context: template.Context) -> str:
        options: dict[str, Any] = {option: value.resolve(context) for option, value in self.options.items()}
        tag = options.pop("tag", "div")
        attributes = {"id": name, "data-live": options.pop("follows", ""), "class": options.pop("look", None)}
        attributes |= {option.replace("_", "-"): value for option, value in options.items()}
        content = self.nodelist.render(context)
        return format_html(
            "<{tag}{attributes}>{content}</{tag}>", tag=tag, attributes=flatatt(attributes), content=content
        )


@register.tag
def panel(parser: Parser, token: Token) -> PanelNode:
    """Draws an element that a refresh can ask for by name. A refresh that does not ask for it skips its content.

    `follows` names the kinds of topic that change it, and by default it follows all of its page's. `look` gives its
    CSS classes and `tag` its element. Any other option becomes an attribute. Panels do not nest.
    """
    _tag, name, *words = token.split_contents()
    options = token_kwargs(words, parser)
    if words:
        raise template.TemplateSyntaxError(f"A panel takes its name and then named options, not {words[0]}.")
    nodelist = parser.parse(("endpanel",))
    parser.delete_first_token()
    return PanelNode(parser.compile_filter(name), options, nodelist)


@register.filter
def numbered(name: str, number: int) -> str:
    """Names one of several panels of a kind."""
    return f"{name}-{number}"
