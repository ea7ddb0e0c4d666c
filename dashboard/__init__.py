"""Everything that a person touches: the pages and the command line. It holds no statistics and no public API."""

from pathlib import Path


def asset(name: str) -> Path:
    """A file of assets/, which a wheel holds inside this package and a checkout beside it."""
    here = Path(__file__).parent
    packed = here / "assets" / name
    return packed if packed.exists() else here.parent / "assets" / name
