"""One screen of the page, as Flask's client gets it."""

from lxml import html


class Screen:
    def __init__(self, client, path="/", **query):
        response = client.get(path, query_string=query or None)
        assert response.status_code == 200, response.text
        self._client, self.source = client, response.text
        self._root = html.fromstring(self.source)
        self._root.make_links_absolute(f"http://localhost{path}")

    def find(self, selector):
        return self._root.cssselect(selector)

    def texts(self, selector):
        return [" ".join(element.text_content().split()) for element in self.find(selector)]

    def text(self, selector):
        return " ".join(self.texts(selector))

    def follow(self, selector):
        return Screen(self._client, self.find(selector)[0].get("href").removeprefix("http://localhost"))

    @property
    def title(self):
        return self.text("head title").removesuffix(" | Keiho")

    @property
    def rows(self):
        return self.texts("#rows tbody th a")
