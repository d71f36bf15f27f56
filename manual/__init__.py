"""Makes the manual's reference pages and its pictures. It is for development, and is not in the wheel."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
