"""Reading a page as a person would, and sending its forms as a browser would."""

from html.parser import HTMLParser

from django.test import Client
from django.urls import reverse

MARKUP = """<script>alert("x")</script><b id='x'>&amp;"""


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.status, self.html = response.status_code, response.content.decode()
        self.forms, self.links, self._words, self._open = [], [], [], None
        self.actions = []
        self.feed(self.html)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self._words.append(" ")
        if tag == "a":
            self.links.append(attrs.get("href"))
        elif tag == "form":
            self.forms.append({})
            self.actions.append(attrs.get("action", "").partition("#")[0] if "method" in attrs else None)
        elif not self.forms:
            return
        elif tag in ("select", "textarea"):
            self._open = tag, attrs["name"]
            self.forms[-1][attrs["name"]] = [""] if tag == "textarea" else []
        elif tag == "option" and self._open and ("selected" in attrs or not self.forms[-1][self._open[1]]):
            self.forms[-1][self._open[1]] = [attrs["value"]]
        elif tag == "input" and "name" in attrs:
            values = self.forms[-1].setdefault(attrs["name"], [])
            if attrs["type"] not in ("checkbox", "radio") or "checked" in attrs:
                values.append(attrs.get("value", ""))

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None

    def handle_data(self, data):
        self._words.append(data)
        if self._open and self._open[0] == "textarea":
            self.forms[-1][self._open[1]] = [data.removeprefix("\n").replace("\n", "\r\n")]

    def form(self, field):
        """What the form that has this field would send."""
        return next(form for form in self.forms if field in form)

    def has_field(self, field):
        return any(field in form for form in self.forms)


class Visitor:
    def __init__(self, user):
        self.client = Client(headers={"Accept-Language": "en"})
        self.client.force_login(user)

    def get(self, name, *args, **query):
        return Page(self.client.get(url(name, *args), query))

    def post(self, name, *args, data=None, query=""):
        """Follows the redirect of a form that went through."""
        return Page(self.client.post(url(name, *args) + query, data or {}, follow=True))

    def part(self, name, *args, **query):
        return Page(self.client.get(url(name, *args), query, headers={"HX-Request": "true"}))

    def preview(self, data, name="new", target="result"):
        headers = {"HX-Request": "true", "HX-Target": target}
        return Page(self.client.post(url(name), data, headers=headers))


def url(name, *args):
    return reverse(f"plans:{name}", args=[getattr(each, "pk", each) for each in args])


def typed(**changes):
    """The plan form, filled in for the `straight` network."""
    place = {"line": "81", "track": "1", "from_km": "12,05", "to_km": "12.350", "speed": "30"}
    return {**place, "type": "A", "cause": "Skinnebrud", "starts": "2031-03-01T22:00", **changes}
