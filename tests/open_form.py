"""A page's form as a browser would post it, kept open while something else changes."""

from html.parser import HTMLParser


class OpenForm(HTMLParser):
    """Holds the values of the page's first form that carries what it was drawn from."""

    def __init__(self, browser, path):
        super().__init__()
        self.browser, self.path = browser, path
        self._take(browser.get(path))

    def send(self, **changes):
        """Posts the form with these changes. If the answer is the form again, that one is now the open one."""
        self.values |= {name: value if isinstance(value, list) else [value] for name, value in changes.items()}
        answer = self.browser.post(self.path, self.values)
        if 'name="seen"' in answer.text:
            self._take(answer)
        return answer

    def _take(self, page):
        self.forms, self.select = [], None
        self.feed(page.text)
        self.values = next(form for form in self.forms if "seen" in form)

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        if tag == "form":
            self.forms.append({})
        elif tag == "select":
            self.select = found["name"]
        elif tag == "option" and "selected" in found:
            self.forms[-1].setdefault(self.select, []).append(found["value"])
        elif tag == "input" and "name" in found and "disabled" not in found:
            is_box = found.get("type") in ("checkbox", "radio")
            if not is_box or "checked" in found:
                self.forms[-1].setdefault(found["name"], []).append(found.get("value", "on" if is_box else ""))
