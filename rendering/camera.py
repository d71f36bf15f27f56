"""From light to stored values: blur, exposure, noise, tone curve and file formats."""

import io

import cv2
import numpy as np
import tifffile
from PIL import ExifTags, Image, PngImagePlugin

from .geometry import generator
from .scene import Scene


def oversampling(scene: Scene) -> int:
    """A lens blurs before the pixels sample. Where the blur is about a pixel the order matters (0.02 px
    on an edge), so such scenes are drawn twice as fine, unless that would be too large."""
    return 2 if 0 < scene.blur_px < 1.5 and scene.size[0] * scene.size[1] <= 4e6 else 1


def focus(picture: np.ndarray, scene: Scene) -> np.ndarray:
    """Blur a picture of the scene, and gather it into the sensor's pixels."""
    factor = picture.shape[1] // scene.size[0]
    sigma = scene.blur_px * factor
    if sigma > 0 and scene.blur == "gaussian":
        picture = cv2.GaussianBlur(picture, (0, 0), sigma, borderType=cv2.BORDER_REPLICATE)
    elif sigma > 0:
        steps = np.arange(-int(2 * sigma) - 1, int(2 * sigma) + 2)
        disc = np.clip(2 * sigma - np.hypot(steps, steps[:, None]) + 0.5, 0, 1)
        picture = cv2.filter2D(picture, -1, disc / disc.sum(), borderType=cv2.BORDER_REPLICATE)
    return picture if factor == 1 else cv2.resize(picture, scene.size, interpolation=cv2.INTER_AREA)


def record(light: np.ndarray, scene: Scene) -> np.ndarray:
    """Stored values for light in units of full scale. Shot noise is taken as Gaussian."""
    variance = scene.read_noise**2 + (np.maximum(light, 0) / scene.full_well if scene.full_well else 0)
    signal = generator(scene.seed, f"noise of {scene.subject}").standard_normal(light.shape, np.float32)
    signal *= np.sqrt(variance)
    signal += light
    stored = _tone_curve(np.clip(signal, 0, 1, out=signal), scene) * (2**scene.bits - 1)
    return np.rint(stored).astype(np.uint8 if scene.bits <= 8 else np.uint16)


def _tone_curve(light: np.ndarray, scene: Scene) -> np.ndarray:
    if scene.response == "linear":
        return light
    if scene.response == "gamma":
        return light ** (1 / scene.gamma)
    srgb = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    if scene.response == "srgb":
        return srgb
    # A camera's "standard" picture style: sRGB with a toe, a shoulder and a quarter more contrast between.
    return (srgb + srgb**2 * (3 - 2 * srgb)) / 2


def encode(image: np.ndarray, scene: Scene, suffix: str, *, tagged: bool = True) -> bytes:
    """The bytes of a file. JPEG and PNG tags say what a camera's would: sRGB, for the S-curve too."""
    stream = io.BytesIO()
    says_srgb = tagged and scene.response in ("srgb", "s-curve")
    if suffix in (".tif", ".tiff"):
        tifffile.imwrite(stream, image, photometric="minisblack", metadata=None)
    elif suffix == ".png":
        chunks = PngImagePlugin.PngInfo()
        if says_srgb:
            chunks.add(b"sRGB", b"\0")
        elif tagged:
            gamma = scene.gamma if scene.response == "gamma" else 1
            chunks.add(b"gAMA", round(100_000 / gamma).to_bytes(4))
        Image.fromarray(image).save(stream, "PNG", pnginfo=chunks, compress_level=1)
    elif suffix in (".jpg", ".jpeg") and scene.bits == 8:
        exif = Image.Exif()
        exif[ExifTags.Base.ImageDescription] = "Rendered image"
        if says_srgb:
            exif[ExifTags.IFD.Exif] = {ExifTags.Base.ColorSpace: 1}
        Image.fromarray(image).save(stream, "JPEG", quality=scene.jpeg_quality or 95, exif=exif)
    else:
        raise ValueError(f"cannot store {scene.bits} bits as {suffix!r}; use .png, .tif or, for 8 bits, .jpg")
    return stream.getvalue()
