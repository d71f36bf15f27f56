"""How coarsely a video is compressed.

FFmpeg's decoders of H.264, MPEG-2, MPEG-4 and VP9 say; H.265's does not.
"""

import contextlib
from itertools import islice
from pathlib import Path
from typing import Any

import av
import numpy as np

from jetmeasure.frames.formats.video.containers import decoder_of, open_container

FRAMES = 12  # that are looked at; the first is a key frame, which is coded more finely than the rest
# Points of VP9's table from the quantiser's index to its step, which counts in eighths.
VP9_STEPS = {0: 4, 1: 8, 32: 39, 64: 71, 96: 104, 128: 176, 160: 311, 192: 560, 224: 1026, 255: 1828}


def quantiser_step(path: Path, demuxer: str, number: int) -> float | None:
    """The usual step of this stream, in stored values."""
    steps = []
    with contextlib.suppress(av.FFmpegError), open_container(path, demuxer) as container:
        stream = container.streams[number]
        codec = decoder_of(stream, export_side_data="venc_params")
        for frame in islice(container.decode(stream), FRAMES):
            if (parameters := frame.side_data.get("VIDEO_ENC_PARAMS")) is None:
                break
            steps.append(_step(codec.name, parameters, frame.format.components[0].bits))
    return float(np.median(steps)) if steps else None


def _step(codec: str, parameters: Any, bits: int) -> float:
    if codec == "vp9":
        return (
            float(np.interp(parameters.qp, list(VP9_STEPS), list(VP9_STEPS.values()))) / 8 * 2 ** (bits - 8)
        )
    mean = float(np.mean([parameters.block_params(at).delta_qp for at in _some(parameters.nb_blocks)] or 0))
    mean += parameters.qp
    # H.264's step is 1 at a parameter of 4, and doubles every 6. The older MPEG codecs give the step itself.
    return 2 ** ((mean - 4) / 6) if codec == "h264" else mean


def _some(count: int) -> range:
    return range(0, count, 1 + count // 500)
