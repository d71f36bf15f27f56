import numpy as np
import pytest
import tifffile
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from jetmeasure import JetmeasureError
from jetmeasure.frames import find_inputs, map_frames, sample_frames, series_warnings


def photos(folder, *names, size=(8, 8), **options):
    folder.mkdir(exist_ok=True, parents=True)
    for name in names:
        Image.new("L", size, 99).save(folder / name, "PNG" if name.endswith(".png") else "JPEG", **options)
    return [folder / name for name in names]


def names(paths):
    return [path.name for path in paths]


def results(paths, **options):
    return list(map_frames(lambda frames: [{}] * len(frames), paths, **options))


def test_natural_order_without_junk(tmp_path):
    wanted = ["IMG_2.JPG", "img_9.jpeg", "IMG_10.jpg", "IMG_11", "Öl ² 1.png"]
    photos(tmp_path, *wanted, "._IMG_2.JPG", "IMG_2.THM", "IMG_2.JPG_original", "IMG_2.JPG.bak", "ruler.jpg")
    for name in ("Thumbs.db", "IMG_2.xmp", "notes.txt", "empty"):
        (tmp_path / name).write_text("" if name == "empty" else "BMW words")
    photos(tmp_path / "older.jpg", "a.jpg")
    assert names(find_inputs(tmp_path, exclude=[tmp_path / "older.jpg/../ruler.jpg"])) == wanted


def test_earlier_output_is_not_input(tmp_path):
    photos(tmp_path, "a.jpg", "calibration-marks.png", "00001-a.overlay.jpg")
    photos(tmp_path / "overlays", "b.jpg")
    (tmp_path / "diameters.csv").touch()
    for name, software in {"profile.png": "Matplotlib version3", "any.png": "jetmeasure 1"}.items():
        info = PngInfo()
        info.add_text("Software", software)
        photos(tmp_path, name, pnginfo=info)
    assert names(find_inputs(tmp_path)) == ["a.jpg"]


def test_named_files_are_always_taken_but_once(tmp_path):
    ten, two, marks = photos(tmp_path, "10.jpg", "2.jpg", "a-marks.png")
    assert find_inputs([ten, two, marks, ten]) == [two, ten, marks]
    assert find_inputs([tmp_path, ten]) == [two, ten]


def test_nothing_to_measure_says_where_to_look(tmp_path):
    (reference,) = photos(tmp_path / "day 1", "a.jpg")
    with pytest.raises(JetmeasureError, match=r"subfolders \(day 1\)"):
        find_inputs(tmp_path)
    with pytest.raises(JetmeasureError, match="besides the reference"):
        find_inputs(reference.parent, exclude=[reference])
    with pytest.raises(JetmeasureError, match="does not exist"):
        find_inputs(tmp_path / "day 2")


def test_a_shot_saved_twice_is_measured_once_and_said_so(tmp_path):
    photos(tmp_path, "IMG_1.JPG", "IMG_1.CR2", "IMG_2.JPG", "IMG_2.MOV", "IMG_3.CR2", "ref.JPG", "ref.CR2")
    found = find_inputs(tmp_path, exclude=[tmp_path / "ref.JPG"])
    assert names(found) == ["IMG_1.JPG", "IMG_2.JPG", "IMG_3.CR2"]
    assert "measured once (IMG_1.JPG, not IMG_1.CR2)" in series_warnings(results(found))[0]
    assert names(find_inputs(tmp_path, exclude=[tmp_path / "ref.CR2"]))[0] == "IMG_1.CR2"
    assert "counted twice" in series_warnings(results(tmp_path.glob("IMG_1.*")))[0]


def test_equal_names_in_two_folders_stay_distinct(tmp_path):
    paths = photos(tmp_path / "a/jet", "1.jpg") + photos(tmp_path / "b/jet", "1.jpg")
    assert [result.name for result in results(paths)] == ["a/jet/1.jpg", "b/jet/1.jpg"]
    assert [frame.name for frame in sample_frames(paths, 2)] == ["a/jet/1.jpg", "b/jet/1.jpg"]


def test_the_range_picks_among_photos_and_within_stacks(tmp_path):
    paths = photos(tmp_path, *(f"{number}.jpg" for number in range(5)))
    tifffile.imwrite(tmp_path / "s.tif", np.zeros((6, 8, 8), np.uint8))
    chosen = [
        (result.name, result.index) for result in results([*paths, tmp_path / "s.tif"], frames=slice(1, 5, 2))
    ]
    assert chosen == [("1.jpg", 0), ("3.jpg", 0), ("s.tif", 1), ("s.tif", 3)]
    with pytest.raises(JetmeasureError, match="numbered 0 to 4"):
        results(paths, frames=slice(9, None))
    with pytest.raises(JetmeasureError, match="step"):
        results(paths, frames=slice(None, None, 0))


def test_samples_are_spread_and_pass_over_bad_files(tmp_path):
    paths = photos(tmp_path, *(f"{number}.jpg" for number in range(9)))
    assert names(sample_frames(paths, 3)) == ["0.jpg", "4.jpg", "8.jpg"]
    paths[0].write_bytes(paths[0].read_bytes()[:-5])
    assert names(sample_frames(paths, 3)) == ["1.jpg", "4.jpg", "8.jpg"]
    assert len(sample_frames(paths, 99)) == 8 and sample_frames(paths[:1], 3) == []


@pytest.mark.parametrize(
    ("tag", "values", "words"),
    [
        (0x920A, (50.0, 50.1, 55.0), "focal length in mm changes from 50 in 0.jpg to 55 in 2.jpg"),
        (0xA404, (1.0, 1.0, 2.0), "digital zoom"),
        (0xA434, ("Wide", "Wide", "Tele"), "lens changes from Wide"),
    ],
)
def test_a_change_of_optics_is_reported(tmp_path, tag, values, words):
    paths = []
    for number, value in enumerate(values):
        exif = Image.Exif()
        exif.get_ifd(0x8769)[tag] = value
        paths += photos(tmp_path, f"{number}.jpg", exif=exif)
    assert series_warnings(results(paths[:2])) == []
    (warning,) = series_warnings(results(paths))
    assert words in warning


def test_a_change_of_size_is_reported(tmp_path):
    paths = photos(tmp_path, "a.jpg") + photos(tmp_path, "b.jpg", size=(16, 8))
    assert "from 8 × 8 in a.jpg to 16 × 8 in b.jpg" in series_warnings(results(paths))[0]
