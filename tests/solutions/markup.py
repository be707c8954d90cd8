"""Reads HTML as a browser would, to see what it really holds."""

from html.parser import HTMLParser


class Markup(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(html)
        self.close()

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data

    def values(self, name):
        return [value for key, value in self.attributes if key == name]

    def active_content(self):
        """Whatever could run, or load something."""
        tags = {"script", "img", "image", "iframe", "object", "embed", "link", "form", "foreignobject"}
        names = [name for name, _ in self.attributes if name.startswith("on") or name == "src"]
        return [*tags.intersection(self.tags), *names, *(link for link in self.values("href") if link[0] != "#")]
