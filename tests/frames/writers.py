"""Small camera files, written from each format's layout."""

import struct
from fractions import Fraction

import av
import numpy as np
import tifffile

from jetmeasure.frames import map_frames


def results(paths, **options):
    return list(
        map_frames(lambda frames: [{"pixels": frame.pixels} for frame in frames], paths, jobs=1, **options)
    )


def patch(path, marker, offset, form, *values):
    data = bytearray(path.read_bytes())
    struct.pack_into(form, data, data.index(marker) + offset, *values)
    path.write_bytes(data)


def write_dng(path, light, sensitivities=(0.5, 1, 0.625), extra_tags=()):
    """A white thumbnail, and behind it an RGGB sensor with black at 256 and white at 4095."""
    red, green, blue = sensitivities
    gains = np.tile([[red, green], [green, blue]], (light.shape[0] // 2, light.shape[1] // 2))
    mosaic = np.rint(256 + 3839 * np.minimum(light * gains, 1)).astype(np.uint16)
    camera = [
        (271, "s", 0, "Test"),
        (272, "s", 0, "Camera"),
        (50706, "B", 4, (1, 4, 0, 0)),
        (50721, "2i", 9, [part for value in np.eye(3, dtype=int).flat for part in (value, 1)]),
        (50728, "2I", 3, (1, 2, 1, 1, 5, 8)),
    ]
    sensor = [
        (33421, "H", 2, (2, 2)),
        (33422, "B", 4, (0, 1, 1, 2)),
        (50714, "H", 1, 256),
        (50717, "H", 1, 4095),
        *extra_tags,
    ]
    with tifffile.TiffWriter(path) as writer:
        writer.write(np.full((8, 12, 3), 255, np.uint8), subfiletype=1, subifds=1, extratags=camera)
        writer.write(mosaic, photometric="cfa", subfiletype=0, extratags=sensor)
    return path


def write_cine(path, images, *, bits=16, packing=0, mosaic=False, levels=(0, 0), density=(0, 0), times=None):
    """Frames of 12 × 8 pixels at 5000 a second. `mosaic` may be "grey": uninterpolated, with no filter."""
    count, setup = len(images), bytearray(11_000)
    struct.pack_into("<2sH", setup, 140, b"ST", len(setup))
    # The rate, the software's version, the colour filter and the depth.
    for offset, value in {768: 5000, 800: 702, 808: 3 * (mosaic is True), 896: 12}.items():
        struct.pack_into("<I", setup, offset, value)
    struct.pack_into("<2i", setup, 5732, *levels)
    stamps = [(10**9 << 32) + round(time * 2**32) for time in times or [0] * count]
    blocks = struct.pack(f"<IHH{count}I", 8 + 4 * count, 1003, 1, *[1] * count)
    blocks += struct.pack(f"<IHH{count}Q", 8 + 8 * count, 1002, 0, *stamps)
    table = 84 + len(setup) + len(blocks)
    head = struct.pack(
        "<2s3HiIiI3IQ", b"CI", 44, 2 * bool(mosaic), 1, 0, count, 0, count, 44, 84, table, 10**9 << 32
    )
    bitmap = struct.pack("<I2i2H6I", 40, 12, 8, 1, bits, packing, len(images[0]), *density, 0, 0)
    offsets = struct.pack(f"<{count}Q", *(table + 8 * count + i * (8 + len(images[0])) for i in range(count)))
    body = b"".join(struct.pack("<II", 8, len(image)) + image for image in images)
    path.write_bytes(head + bitmap + setup + blocks + offsets + body)
    return path


def write_cih(path, bits, side, count=3, colour="Mono", step=1):
    fields = {"Record Rate(fps)": 20000, "Original Total Frame": 99, "Total Frame": count, "Save Step": step}
    fields |= {"Image Width": 12, "Image Height": 8, "Color Type": colour, "Color Bit": bits}
    fields |= {"EffectiveBit Depth": 12, "EffectiveBit Side": side}
    path.write_text("#Camera Information Header\n" + "".join(f"{k} : {v}\r\n" for k, v in fields.items()))


def write_b16(path, pixels, *, colour=False):
    """With a comment after the header, and a display range that is not the sensor's."""
    height, width = pixels.shape
    head = struct.pack("<4s8i", b"PCO-", 150 + pixels.nbytes, 150, width, height, -1, colour, 100, 900)
    path.write_bytes(head.ljust(150, b"c") + pixels.astype("<u2").tobytes())
    return path


def numbered(count):
    """Planes of frames that show their index in binary, as ten stripes, on a pattern that moves."""
    y, x = np.mgrid[:32, :160]
    for number in range(count):
        luma = (60 + (x + 3 * y + 2 * number) % 90).astype(np.uint8)
        luma[:16] = np.repeat(20 + 200 * (number >> np.arange(10) & 1), 16)
        yield [luma]


def write_video(path, frames, codec="ffv1", form="yuv420p", *, rate=25, stamps=None, options=None, **tags):
    """Each frame is a list of planes. Planes that are left out are neutral chroma."""
    frames = list(frames)
    height, width = frames[0][0].shape[:2]
    options = ({"preset": "superfast"} if codec == "libx264" else {}) | (options or {})
    if codec == "libx265":
        options["x265-params"] = "log-level=none:pools=none:frame-threads=1:" + options.get("x265-params", "")
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate, options, width=width, height=height, pix_fmt=form)
        for name, value in {"thread_count": 1, **tags}.items():
            setattr(stream.codec_context, name, value)
        for index, planes in enumerate(frames):
            frame = av.VideoFrame(width, height, form)
            neutral = 2 ** (frame.format.components[0].bits - 1)
            for at, plane in enumerate(frame.planes):
                full = np.full((plane.height, plane.width), neutral, planes[0].dtype)
                rows = np.ascontiguousarray(planes[at] if at < len(planes) else full).view(np.uint8)
                rows = rows.reshape(plane.height, -1)
                np.frombuffer(plane, np.uint8).reshape(plane.height, -1)[:, : rows.shape[1]] = rows
            frame.pts, frame.time_base = stamps[index] if stamps else index, 1 / Fraction(rate)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def field_stream(frames, as_fields):
    """The packets of uncompressed H.264, 16 × 32 pixels. x264 cannot code a frame as two fields."""

    def golomb(*values):
        return "".join(f"{value + 1:b}".zfill(2 * (value + 1).bit_length() - 1) for value in values)

    def to_bytes(bits):
        bits += "0" * (-len(bits) % 8)
        return int(bits, 2).to_bytes(len(bits) // 8)

    def picture(number, field, rows):
        first = number == 0 and field != "11"
        header = golomb(0, 7, 0) + f"{number % 16:04b}" + field + (golomb(0) + "00" if first else "0")
        body, bits = b"", header + golomb(0)
        for block in rows.reshape(-1, 256):
            body, bits = body + to_bytes(bits + golomb(25)) + block.tobytes() + b"\x80" * 128, ""
        return b"\0\0\0\x01" + (b"\x65" if first else b"\x61") + body + b"\x80"

    # High profile with a scaling table, 4 bits of frame number, and fields allowed.
    table = "1" + "1" + golomb(3, 20) + "0" * 7
    sequence = golomb(0, 1, 0, 0) + "0" + table + golomb(0, 2, 2) + "0" + golomb(0, 0) + "00100" + "1"
    pictures = golomb(0, 0) + "00" + golomb(0, 0, 0) + "000" + golomb(0, 0, 0) + "000" + "1"
    packets = []
    for number, (frame, split) in enumerate(zip(frames, as_fields, strict=True)):
        parts = [("10", frame[::2]), ("11", frame[1::2])] if split else [("0", frame)]
        packets += [(2 * number + at, picture(number, *part)) for at, part in enumerate(parts)]
    head = b"\0\0\0\x01\x67\x64\0\x1e" + to_bytes(sequence) + b"\0\0\0\x01\x68" + to_bytes(pictures)
    return [(0, head + packets[0][1]), *packets[1:]]
