from dataclasses import replace

import pytest

from jetmeasure.jet.detection import candidates
from jetmeasure.jet.tracing import strip
from rendering import render
from tests.jet import drawn


@pytest.fixture
def photos(tmp_path):
    """Saves a rendered photo for each seed or set of changes, and returns the folder and the truths."""

    def save(scene, variants):
        folder = tmp_path / "photos"
        folder.mkdir(exist_ok=True)
        changes = [{"seed": seed} for seed in range(variants)] if isinstance(variants, int) else variants
        shots = [render(replace(scene, **change)) for change in changes]
        for number, shot in enumerate(shots, 1):
            shot.save(folder / f"jet {number}.png")
        return folder, shots

    return save


@pytest.fixture
def drawn_networks(monkeypatch):
    """Puts the stand-ins of `drawn` in the place of the two networks."""
    monkeypatch.setattr(strip, "strip_maps", drawn.strip_maps)
    monkeypatch.setattr(candidates, "search_maps", drawn.search_maps)
