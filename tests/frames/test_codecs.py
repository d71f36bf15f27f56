"""What the readers tell of a codec."""

import av
import cv2
import numpy as np
import pytest

from jetmeasure.frames import read_frame

PICTURE = cv2.blur(np.random.default_rng(0).integers(0, 256, (96, 64, 3), np.uint8), (3, 3))


@pytest.mark.parametrize(
    ("codec", "parameter", "step"), [("libx264", 16, 4), ("libx264", 34, 32), ("ffv1", 0, None)]
)
def test_the_quantisers_step_is_that_of_the_standards_table(tmp_path, codec, parameter, step):
    with av.open(str(path := tmp_path / "a.mkv"), "w") as file:
        stream = file.add_stream(codec, rate=30, options={"qp": str(parameter), "bf": "0"} if step else {})
        stream.width, stream.height = 64, 96
        for shift in range(5):
            file.mux(stream.encode(av.VideoFrame.from_ndarray(np.roll(PICTURE, shift, 0), format="rgb24")))
        file.mux(stream.encode())
    assert read_frame(path).tags.get("quantiser_step") == step
