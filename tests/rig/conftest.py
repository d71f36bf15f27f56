import pytest

from jetmeasure.rig import evaluate_rig


@pytest.fixture
def rig(tmp_path):
    """Evaluate a table given as text, for water of 1000 kg/m³ under 10 m/s² unless said."""

    def evaluate(text, **options):
        path = tmp_path / "readings.csv"
        path.write_text(text, encoding="utf-8")
        return evaluate_rig(path, **{"diameter": 1, "density": 1000, "gravity": 10} | options)

    return evaluate
