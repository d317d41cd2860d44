"""Filling in a page's form as a browser would, through Flask's client."""

import io
from urllib.parse import urljoin

from lxml import html
from werkzeug.datastructures import MultiDict


class Screen:
    def __init__(self, client, answer):
        self.client, self.status, self.source = client, answer.status_code, answer.text
        self.url = answer.request.url
        self.page = html.fromstring(answer.text)

    @classmethod
    def at(cls, client, url):
        return cls.after(client, client.get(url))

    @classmethod
    def after(cls, client, answer):
        return cls.at(client, urljoin(answer.request.url, answer.location)) if answer.location else cls(client, answer)

    def texts(self, selector):
        return [" ".join(found.text_content().split()) for found in self.page.cssselect(selector)]

    def text(self, selector="main"):
        return " ".join(self.texts(selector))

    def follow(self, words):
        [href] = self.page.xpath("//main//a[normalize-space()=$words]/@href", words=words)
        return Screen.at(self.client, urljoin(self.url, href))

    def press(self, label, values=None, file=None):
        """Send the form of the first button with this label. `values` replace what its fields hold."""
        button = self.page.xpath("//button[normalize-space()=$label or @aria-label=$label]", label=label)[0]
        form = next(button.iterancestors("form"))
        data = MultiDict([(name, value.removeprefix("\n")) for name, value in form.form_values()])
        for name, value in (values or {}).items():
            assert name in form.inputs, name
            data.setlist(name, value if isinstance(value, list) else [value])
        if button.get("name"):
            data[button.get("name")] = button.get("value")
        if file:
            data["file"] = io.BytesIO(file[1]), file[0]
        return Screen.after(self.client, self.client.post(urljoin(self.url, form.get("action", "")), data=data))
