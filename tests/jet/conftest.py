from dataclasses import replace

import pytest

from rendering import render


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
