"""Reads a report as a person with no JavaScript would."""

from html.parser import HTMLParser

NAMES = ["<b>P&ID $1$</b>", "냉각수 펌프", "Насос-1", "_x</script>"]


class Page(HTMLParser):
    """`text` is what it says, and `drawn` the pieces of text in its pictures."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.words, self.drawn, self._inside = set(), [], [], None
        self.feed(html)
        self.text = " ".join("".join(self.words).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._inside = self._inside or (
            tag if tag in ("svg", "template", "script", "style") else None
        )
        self.words.append(" " * (tag in ("td", "dd", "dt", "li", "p")))

    def handle_endtag(self, tag):
        self._inside = None if tag == self._inside else self._inside

    def handle_data(self, data):
        {None: self.words, "svg": self.drawn}.get(self._inside, []).append(data)
