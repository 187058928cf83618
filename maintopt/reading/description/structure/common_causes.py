"""The common_causes table: groups of components that one shock can fail together."""

from collections import Counter
from collections.abc import Mapping

from maintopt.common.errors import Findings, some_of
from maintopt.reading.description.references import References
from maintopt.reading.tables.lines import Line, by_key
from maintopt.scenario.logic import CommonCause


def read_common_causes(
    lines: list[Line], index: Mapping[str, int], findings: Findings
) -> list[CommonCause]:
    ids, causes = References(index, findings), []
    for name, line in by_key(lines, "name", findings).items():
        if name in index:
            message = f"{name!r} is both a common cause and a component."
            findings.error(line.at("name"), message, "Rename the common cause.")
        if (beta := line.record.get("beta")) is None:
            remedy = "Give the share of their failures that strike them all, such as 0.1."
            findings.error(line.at("beta"), f"{name} has no beta.", remedy)
        members = _members(name, line, ids, findings)
        causes.append(CommonCause(name, tuple(index[member] for member in members), beta or 0.0))
    ids.report()
    return causes


def _members(name: str, line: Line, ids: References, findings: Findings) -> list[str]:
    written, place, known = (
        line.record.get("members", ()),
        line.at("members"),
        len(findings.problems),
    )
    if not isinstance(written, tuple):
        return []
    members = ids.resolved(written, place, "Name components, and not blocks.")
    if repeated := [member for member, count in Counter(members).items() if count > 1]:
        findings.error(place, f"{name} lists {some_of(repeated)} twice.", "List each member once.")
    elif len(members) < 2 and len(findings.problems) == known:
        message = f"{name} has fewer than two members."
        findings.error(place, message, "List all that it fails together, with commas between.")
    return members
