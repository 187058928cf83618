"""The scenarios that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def bundled_examples() -> dict[str, Path]:
    # A wheel carries the examples inside the package; a checkout has them beside it.
    folder = (
        _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "scenarios"
    )
    return {p.stem: p for p in sorted(folder.iterdir()) if p.is_dir() or p.suffix == ".toml"}
