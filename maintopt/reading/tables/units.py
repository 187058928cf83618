"""Units as people write them in headings and cells: h, years, %, FIT, k€, mm/year."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from maintopt.reading.cell_values import FRACTION

TIME, LENGTH, MONEY, SHARE, NUMBER = "time", "length", "money", "share", "number"


class Unit(NamedTuple):
    """`size` is in hours, millimetres, or ones of whatever else the dimension counts."""

    name: str
    dimension: str
    size: float = 1.0
    per: "Unit | None" = None
    # Of money, the currencies that its sign could stand for.
    currencies: frozenset[str] = frozenset()


# Each has a dimension, a size, and its spellings. A final s is dropped before they are looked up.
_SIMPLE = (
    (TIME, 1 / 3600, "s sec second"),
    (TIME, 1 / 60, "min minute"),
    (TIME, 1, "h hr hour std stunde stunden heure hora rh efh fh"),
    (TIME, 24, "d day tag tage jour dia"),
    (TIME, 168, "w wk week woche wochen"),
    (TIME, 730.5, "mo mon mth month monat monate"),
    (TIME, 8766, "a y yr year annum jahr jahre"),
    (LENGTH, 1e-3, "μm um micron"),
    (LENGTH, 0.0254, "mil thou"),
    (LENGTH, 1, "mm millimetre millimeter"),
    (LENGTH, 10, "cm"),
    (LENGTH, 25.4, 'in inch inche "'),
    (LENGTH, 304.8, "ft"),
    (LENGTH, 1e3, "m metre meter"),
    (LENGTH, 1e6, "km kilometre kilometer"),
    (LENGTH, 1_609_344, "mi mile"),
    (LENGTH, 1_852_000, "nmi"),
    ("pressure", 1, "kpa"),
    ("pressure", 0.1, "mbar"),
    ("pressure", 100, "bar"),
    ("pressure", 1000, "mpa"),
    ("pressure", 6.894757293168361, "psi"),
    (SHARE, 1, FRACTION),
    (SHARE, 0.01, "% pct percent percentage"),
    (SHARE, 1e-3, "‰"),
    (SHARE, 1e-6, "ppm"),
    (NUMBER, 1, "1 f failure no pc piece unit"),
    ("cycles", 1, "cycle cyc"),
    ("labour", 1, "manhour manhr mh mhr personhour labourhour laborhour"),
    ("working days", 1, "workingday workday businessday manday personday"),
    *((name, 1, name) for name in ("shift", "start", "landing", "demand", "rev", "°c", "db", "g")),
)
_UNITS = {word: (kind, size) for kind, size, words in _SIMPLE for word in words.split()}
_CODES = (
    "EUR USD GBP CHF JPY CNY KRW INR AUD CAD NZD SEK NOK DKK PLN CZK BRL ZAR RUB "
    "SGD HKD MXN AED SAR QAR TRY HUF RON MYR IDR THB"
)
_SIGNS = {
    **{code.lower(): code for code in _CODES.split()},
    **{"€": "EUR", "euro": "EUR", "£": "GBP", "¥": "JPY CNY", "₩": "KRW", "₹": "INR", "₽": "RUB"},
    **{"$": "USD AUD CAD NZD SGD HKD MXN", "us$": "USD", "a$": "AUD", "au$": "AUD", "r$": "BRL"},
    **{"c$": "CAD", "ca$": "CAD", "nz$": "NZD", "s$": "SGD", "hk$": "HKD", "fr": "CHF"},
    **{"kr": "SEK NOK DKK", "zł": "PLN", "kč": "CZK"},
}
_SIGNS["dollar"] = _SIGNS["$"]
_MULTIPLES = {
    **dict.fromkeys(("k", "t", "000", "thousand", "tsd"), 1e3),
    **dict.fromkeys(("m", "mn", "mio", "million"), 1e6),
    "billion": 1e9,
}
_POWER_OF_TEN = r"(?:x|×)?(?:(?:1e|10\^)\+?(-?\d{1,2})|1(0+))"
_RATES = {"fit": "1/1e9 h", "fpmh": "1/1e6 h", "mpy": "mil/year", "ips": "in/s", "pa": "1/year"}


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """None if it is not a unit that is known here."""
    name = text.strip().strip("()[]").strip()
    name = re.sub(r"^in (?=\S)", "", name, flags=re.I)
    plain = re.sub("[⁰¹²³⁴-⁹⁻]+", r"^\g<0>", name)
    plain = unicodedata.normalize("NFKC", plain).casefold().replace("−", "-")
    plain = _RATES.get(plain.replace(".", "").removesuffix("s"), _RATES.get(plain, plain))
    plain = re.sub(r"^(\w+) ?\^?-1$", r"1/\1", plain)
    top, *below = re.split(r"/|\bper\b(?! ?cent)", plain)
    unit = _multiple(top if top.strip() or not below else "1")
    per = _multiple(below[0]) if len(below) == 1 else None
    if unit is None or (below and per is None):
        return None
    return unit._replace(name=name, per=per and per._replace(name=below[0].strip()))


def is_plain_money(text: str) -> bool:
    """A currency, and not thousands of one."""
    unit = parse_unit(text)
    return unit is not None and (unit.dimension, unit.size, unit.per) == (MONEY, 1, None)


def same_unit(first: str, second: str) -> bool:
    """Also for labels that mean nothing here, such as tonnes."""
    units = [parse_unit(label) for label in (first, second)]
    if units[0] and units[1]:
        return _meaning(units[0]) == _meaning(units[1])
    return first.strip().casefold().removesuffix("s") == second.strip().casefold().removesuffix("s")


def ratio(of: str, to: str) -> float | None:
    """How many of `to` make one of `of`. None if they do not measure the same thing."""
    if same_unit(of, to):
        return 1.0
    first, second = parse_unit(of), parse_unit(to)
    if first and second and first.dimension == second.dimension and not (first.per or second.per):
        return first.size / second.size
    return None


def usual_name(unit: str) -> str:
    return next(
        (name for name in ("h", "day", "week", "month", "year") if same_unit(unit, name)), unit
    )


def days_per_unit(time_unit: str) -> float | None:
    """None for a unit, such as km or cycles, that the calendar does not measure."""
    return ratio(time_unit, "day")


def _meaning(unit: Unit) -> object:
    return unit.dimension, unit.size, unit.currencies, unit.per and _meaning(unit.per)


def _multiple(text: str) -> Unit | None:
    word = re.sub(r"[\s'’.,_]|(?<=[a-z])-(?=[a-z])|\bof\b", "", text)
    if simple := _simple(word):
        return simple
    if power := re.match(_POWER_OF_TEN, word) or re.search(f"{_POWER_OF_TEN}$", word):
        unit = _simple(word.replace(power[0], "", 1) or "1")
        exponent = int(power[1]) if power[1] else len(power[2])
        return _times(unit, 10.0**exponent) if exponent <= 100 else None
    for mark, size in _MULTIPLES.items():
        for spelled in (f"{mark}s", mark):
            for rest in {word.removeprefix(spelled), word.removesuffix(spelled)} - {word}:
                unit = _simple(rest or "1")
                # Before any other unit, m means a thousandth; and ks or kg are not thousands.
                if unit and (
                    unit.dimension == MONEY
                    or len(mark) > 2
                    or (spelled == "k" and rest in ("", "h", "hr", "hrs", "hours", "cycles"))
                ):
                    return _times(unit, size)
    return None


def _simple(word: str) -> Unit | None:
    for spelling in (word, word.removesuffix("s") if len(word) > 2 else word):
        if spelling in _UNITS:
            return Unit(word, *_UNITS[spelling])
        if spelling in _SIGNS:
            return Unit(word, MONEY, currencies=frozenset(_SIGNS[spelling].split()))
    if re.fullmatch(r"[a-z]{0,2}\$|[¢-¥\u20a0-\u20bf]", word) and word[0] not in "km":
        return Unit(word, MONEY, currencies=frozenset([word]))
    return None


def _times(unit: Unit | None, multiple: float) -> Unit | None:
    return unit and unit._replace(size=unit.size * multiple)
