"""A ranking as a table."""

from collections.abc import Iterator

from maintopt.analyses.ranking.ranks import Ranked, Ranking
from maintopt.reporting.formats import table

_MOST_ROWS = 60
_METHODS = {
    "peg": "DEA cross-efficiency (PEG)",
    "aggressive": "aggressive DEA cross-efficiency",
    "benevolent": "benevolent DEA cross-efficiency",
    "ahp": "AHP",
}


def rank_lines(result: Ranking) -> Iterator[str]:
    names = [n + " (less is more important)" * (n in result.less_is_more) for n in result.criteria]
    yield f"{result.scenario}: ranked by {_METHODS[result.method]}"
    yield f"Criteria: {', '.join(names)}"
    yield ""
    other = "DEA" if result.method == "ahp" else "AHP"
    yield from table(
        ["Rank", "Id", "Name", "Score", "Self score", f"{other} rank", "Driven by"],
        [
            [
                str(row.rank),
                row.id,
                (row.name or "")[:50],
                f"{row.score:.4f}",
                f"{row.self_score:.4f}",
                str((row.dea_rank if result.method == "ahp" else row.ahp_rank) or ""),
                driven_by(result, row),
            ]
            for row in result.ranking[:_MOST_ROWS]
        ],
        "><<>>><",
    )
    if len(result.ranking) > _MOST_ROWS:
        yield f"  The first {_MOST_ROWS} of {len(result.ranking):,}; -o FILE lists all."
    yield ""
    yield "The self score is the most that a row can get, with the weights that suit it best."
    if result.method != "ahp":
        yield "The score is its mean under the weights that suit each row in turn."
    if result.ahp_weights:
        weights = ", ".join(f"{name} {weight:.3f}" for name, weight in result.ahp_weights.items())
        yield f"AHP weights: {weights}."
    if result.consistency_ratio is not None:
        yield f"Their consistency ratio is {result.consistency_ratio:.3f}."
    if result.rank_correlation is not None:
        yield f"The rank correlation of DEA and AHP is {result.rank_correlation:.3f}."
    if result.matrix:
        yield "--json or -o FILE gives the cross-evaluation matrix."


def driven_by(result: Ranking, row: Ranked) -> str:
    def worded(name: str) -> str:
        is_high = (row.influence[name] > 0) != (name in result.less_is_more)
        return f"{'high' if is_high else 'low'} {name}"

    return ", ".join(map(worded, row.drivers))
