"""A ChArUco board is a checkerboard with a marker in each white square.

With those painted out, it is plain.
"""

import cv2
import numpy as np

from jetmeasure.calibration.pyramid import Pyramid

# Each of these holds the smaller dictionaries of its kind.
DICTIONARIES = "4X4_1000", "5X5_1000", "6X6_1000", "7X7_1000", "ARUCO_ORIGINAL", "APRILTAG_36h11"
SEARCHED_SIDE = 1000  # px, at least; a marker's cells need about three
LEAST_MARKERS = 4  # fewer may be decoded by chance
# A marker takes up to 0.8 of its square. So it can be painted out this much larger, with most of its blur.
PAINTED_SIZE = 1.14


def without_markers(pyramid: Pyramid) -> Pyramid:
    """The same pyramid, if the picture has no markers."""
    level = pyramid.level_for(max(pyramid.region[2:]), SEARCHED_SIDE)
    pixels, corner = pyramid.crop(level)
    grey = cv2.convertScaleAbs(pixels - np.float32(pixels.min()), alpha=255 / pyramid.value_range)
    kinds = [cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, f"DICT_{name}")) for name in DICTIONARIES]
    settings = cv2.aruco.DetectorParameters()
    settings.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_CONTOUR
    markers = cv2.aruco.ArucoDetector(kinds, settings).detectMarkersMultiDict(grey)[0]
    if len(markers) < LEAST_MARKERS:
        return pyramid
    plain = pyramid.levels[0].astype(np.float32)
    for corners in (np.reshape(markers, (-1, 4, 2)) + corner) * 2**level:
        outline = corners.mean(axis=0) + PAINTED_SIZE * (corners - corners.mean(axis=0))
        rim = np.linspace(outline, np.roll(outline, 1, axis=0), 12)
        white = float(np.quantile(pyramid.sample(rim, 0), 0.8))
        cv2.fillConvexPoly(plain, np.rint(16 * outline).astype(np.int32), (white,), shift=4)
    return Pyramid(plain, pyramid.region)
