"""The templates, in which every value is escaped unless it is marked as markup."""

import re
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from maintopt.common.errors import some_of
from maintopt.common.wording import counted
from maintopt.reporting import formats


def fill(template: str, **values: Any) -> str:
    return re.sub(r"\n\s*\n", "\n", _environment().get_template(template).render(values))


def stylesheet() -> str:
    """What the diagram and the Gantt chart need, for a page that is not the report."""
    return fill("pictures.css")


def capfirst(text: str) -> str:
    return text[:1].upper() + text[1:]


def ordinal(number: int) -> str:
    endings = {} if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{endings.get(number % 10, 'th')}"


@cache
def _environment() -> Environment:
    return environment_of("maintopt.reporting.pages")


def environment_of(package: str) -> Environment:
    environment = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
        finalize=lambda value: formats.printable(value) if type(value) is str else value,
    )
    filters = (
        capfirst,
        formats.chance,
        formats.amount,
        formats.exact_percent,
        formats.interval,
        formats.moment,
        formats.percent,
        formats.plural,
        formats.share,
        formats.small,
        counted,
        ordinal,
        some_of,
    )
    environment.filters.update({function.__name__: function for function in filters})
    return environment
