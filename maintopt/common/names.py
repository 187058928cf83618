"""When two spellings are the same name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

_NUMBER = re.compile(r"\d+([.,]\d+)?(e[+-]?\d{1,3})?")
_SEPARATORS = r"[\s_./\u2010-\u2015-]+"


def folded(word: str) -> str:
    """A heading or keyword without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", word).casefold())


def matching(name: str, known: Iterable[str]) -> str | None:
    """The known name that is `name`, or else is so but for case, spacing and punctuation."""
    if name in (known := [*known]):
        return name
    return next((other for other in known if folded(other) == folded(name)), None)


def without_spacing(name: str) -> str:
    """Without case and separators. Those between digits stay, as DN 1.5 is not DN 15."""
    text = unicodedata.normalize("NFKC", name).casefold().strip().rstrip(".")
    return re.sub(f"{_SEPARATORS}(?=.)", "", re.sub(rf"(?<=\d){_SEPARATORS}(?=\d)", "·", text))


def id_key(name: str) -> object:
    """The same for ids that a typist or a spreadsheet turns into each other: 007 and 7, 1E5."""
    text = name.strip().removeprefix("'").casefold()
    if _NUMBER.fullmatch(text):
        return Decimal(text.replace(",", "."))
    return re.sub(r"(?<!\d)0+(?=\d)", "", without_spacing(text))


def by_id_key(names: Iterable[str]) -> dict[object, list[str]]:
    alike = defaultdict(list)
    for name in dict.fromkeys(names):
        alike[id_key(name)].append(name)
    return dict(alike)
