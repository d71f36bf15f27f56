"""ChArUco boards, and the scale that an instrument wrote into its file."""

import cv2
import numpy as np
import pytest
import tifffile

from jetmeasure import JetmeasureError, calibrate
from jetmeasure.frames import frame_from_array


@pytest.mark.parametrize(("kind", "marker"), [("4X4_50", 0.7), ("5X5_100", 0.8), ("6X6_250", 0.6)])
def test_a_charuco_board_is_a_checker(kind, marker):
    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, f"DICT_{kind}"))
    board = cv2.aruco.CharucoBoard((8, 6), 1.0, marker, dictionary).generateImage((2400, 1800))
    turned = cv2.warpAffine(
        board,
        cv2.getRotationMatrix2D((1200, 900), 7, 1) + np.array([[0, 0, 400], [0, 0, 350]]),
        (3200, 2500),
        borderValue=255,
    )
    shown = cv2.GaussianBlur(cv2.resize(turned, (640, 500), interpolation=cv2.INTER_AREA), (0, 0), 0.9)
    found = calibrate(frame_from_array(np.uint8(30 + 0.7 * shown)), target="checker", pitch="5mm")
    assert found.px_per_mm == pytest.approx(12, abs=0.006) and len(found.marks) >= 25


def imagej(unit, resolution):
    return {"imagej": True, "resolution": resolution, "metadata": {"unit": unit}}


@pytest.mark.parametrize(
    ("options", "scale"),
    [
        (imagej("mm", (57.2, 57.2)), 57.2),
        (imagej("\\u00B5m", (1.364, 1.364)), 1364),
        (imagej("micron", (0.5, 1.0)), 1000),
        ({"ome": True, "metadata": {"PhysicalSizeX": 4.0, "PhysicalSizeY": 4.0}}, 250),
        ({"ome": True, "metadata": {"PhysicalSizeX": 0.1, "PhysicalSizeXUnit": "mm"}}, 10),
        ({"resolution": (15_000, 15_000), "resolutionunit": "CENTIMETER"}, 1500),
        ({"resolution": (300, 300), "resolutionunit": "INCH"}, None),
        ({"resolution": (118.11, 118.11), "resolutionunit": "CENTIMETER"}, None),
        (imagej("inch", (72, 72)), None),
        (imagej("cm", (118.11, 118.11)), None),
        (imagej("pixel", (1, 1)), None),
        ({}, None),
    ],
)
def test_a_files_own_scale_counts_and_a_printers_does_not(tmp_path, options, scale):
    tifffile.imwrite(path := tmp_path / "a.tif", np.zeros((40, 60), np.uint8), **options)
    if scale:
        assert calibrate(path, target="file").px_per_mm == pytest.approx(scale, rel=1e-5)
    else:
        with pytest.raises(JetmeasureError, match="holds no scale"):
            calibrate(path, target="file")
