"""Sends a staff form back as a browser would: with all that it holds, changed where the test says."""

from html.parser import HTMLParser


class _Fields(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.forms, self.open = [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append((given.get("action", ""), {}))
        elif tag in ("select", "textarea"):
            self.open = self.forms[-1][1].setdefault(given["name"], [])
            self.open.append("" if tag == "textarea" else None)
        elif tag == "option" and (self.open[-1] is None or "selected" in given):
            self.open[-1] = given["value"]
        elif (
            tag == "input"
            and given.get("type") != "file"
            and (given.get("type") != "checkbox" or "checked" in given)
        ):
            self.forms[-1][1].setdefault(given["name"], []).append(given.get("value", ""))

    def handle_data(self, data):
        if self.open and self.lasttag == "textarea":
            self.open[-1] += data

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


def resend(client, page, changes=None, /, files=None, **more):
    """The page's first form after the one that signs out."""
    action, fields = _Fields(page.text).forms[1]
    return client.post(action, data=fields | (changes or {}) | more, files=files)
