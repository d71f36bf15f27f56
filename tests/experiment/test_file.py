"""experiment.toml as people write and save it."""

import re

import pytest

from jetmeasure import JetmeasureError
from jetmeasure.experiment import run
from jetmeasure.experiment.assembly import assemble

NOZZLE = """\
name = "Düse"
[water]
density = "1000 kg/m³"
[nozzle]
flow = "1,9030 l/s"
pressure = "3,05 bar"
pipe = "34 mm"
bore = "11.1 ± 0.02 mm"
jet = "10.3 mm"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_reads_what_notepad_saves(tmp_path, encoding):
    (tmp_path / "Experiment.toml.txt").write_bytes(NOZZLE.replace("\n", "\r\n").encode(encoding))
    result = run(tmp_path).to_dict()
    assert result["name"] == "Düse"
    assert any("not UTF-8" in warning for warning in result["warnings"]) == (encoding == "cp1252")
    assert result["nozzle"]["loss_coefficient"] == pytest.approx(21.12, abs=0.01)


def test_reads_the_quotes_and_spaces_of_a_word_processor(write):
    text = re.sub(r'= "(.*)"', "=\u00a0“\\1”", NOZZLE)
    assert run(write(text)).to_dict()["nozzle"]["contraction_coefficient"] == pytest.approx(0.86105, abs=1e-5)


@pytest.mark.parametrize(
    "typed",
    [
        r'"Users\new"',
        r'"Users\\new"',
        r"'Users\new'",
        r'".\users\NEW\"',
        r'["Users\new"]',
        '[\n "Users\\new",\n]',
    ],
)
def test_windows_paths(write, tmp_path, typed):
    (tmp_path / "Users/new").mkdir(parents=True)
    experiment = assemble(write(f"[jet]\nphotos = {typed}  # here\n"))
    assert [
        experiment.path(name).samefile(tmp_path / "Users/new") for name in experiment.sections.jet.photos
    ] == [True]


def test_lists_may_be_typed_as_on_the_command_line(write):
    jet = assemble(
        write('[jet]\nstations = "0, 1 cm, 20"\norigin = "5,6.5"\ndirection = "Left"')
    ).sections.jet
    assert (jet.stations, jet.origin, jet.direction) == ([0, 10, 20], [5, 6.5], "left")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[nozzle]\npresure = "3 bar"', '"nozzle.presure" is not a known key. Did you mean "pressure"?'),
        ("[nozle]", '"nozle" is not a known section. Did you mean "nozzle"?'),
        ('[nozzle]\nbore_diameter = "3 mm"', 'Did you mean "bore"?'),
        ('[jet]\npitch = "1 mm"', "It belongs under [calibration]."),
        ('[[supply.pipes]]\n[[supply.pipes]]\nlenght = "1 m"', '"supply.pipes[2].lenght" is not a known key'),
        ("[nozzle]\nbore = 11.1", 'nozzle.bore: "11.1" has no unit. Write it like "11.1mm".'),
        ("[nozzle]\nbore = 11.1 mm", "line 2: cannot read 'bore = 11.1 mm'. Write bore = \"11.1 mm\""),
        ('[nozzle]\nbore = "3 bar"', 'nozzle.bore: "bar" is not a unit of length'),
        ('[nozzle]\nbore = "-3 mm"', "is negative"),
        ("[nozzle]\ncv = nan", "nozzle.cv: nan is not a number"),
        ("[nozzle]\ncv = true", "nozzle.cv: Give one value"),
        ("[nozzle]\n[nozzle]", "It is given twice"),
        ("nozzle = 3", "nozzle is a section"),
        ('[jet]\ndirection = "north"', 'jet.direction must be "right", "left", "up" or "down"'),
        ("[jet]\norigin = [1]", "jet.origin: Give it in pixels, as [x, y]"),
        ('[jet]\nphotos = "C:\\Users\\me\\jets"', "jets"),
        ('[calibration]\nfile = "experiment.tom"', 'Did you mean "experiment.toml"?'),
        ('[calibration]\npx_per_mm = 9\nphoto = "a"', "calibration.photo and calibration.px_per_mm exclude"),
        ('[supply.pump]\npoints = ["1 l/s", "3 m"]', "Each point is a flow and a head"),
        ("format_version = 2\n[future]", "format_version 2, and this jetmeasure reads 1"),
        ("a = " + "[" * 5000, "nested"),
        ("#" * 200_001, "larger than the limit of 200 kB"),
        ("", "There is nothing to run"),
        ('[jet]\nphotos = "."', "The photos need a scale"),
        ('[calibration]\nphoto = "experiment.toml"\ntarget = "dots"', "Fill in calibration.pitch"),
        (
            '[nozzle]\nflow = "2 l/s"\nbore = "9 mm"',
            'needs lines like pressure = "3.05 bar" and pipe = "34 mm"',
        ),
        (NOZZLE + "cv = 0.9", "already fix nozzle.cv"),
        (NOZZLE + '[jet]\ndiameters = "experiment.toml"', "nozzle.jet stands in for a measured jet"),
        (NOZZLE + '[supply]\n[[supply.pipes]]\ndiameter = "30 mm"', "Pipe 1 of [supply] needs"),
        (NOZZLE + "[parts]", "[parts] needs a [runner]"),
        (NOZZLE.replace("34 mm", "3.4 mm"), "[nozzle]: The bore is wider than the pipe"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named_with_its_remedy(write, text, message):
    path = write(text)
    with pytest.raises(JetmeasureError, match=re.escape(message)) as error:
        run(path)
    assert str(error.value).startswith(str(path))
    assert "\n" not in str(error.value)


def test_a_folder_without_a_file_points_to_init(tmp_path):
    with pytest.raises(JetmeasureError, match="jetmeasure init"):
        run(tmp_path)
