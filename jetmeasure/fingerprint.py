"""What decides a result besides its inputs and settings: this code, its weights and its libraries."""

import hashlib
from functools import cache
from pathlib import Path

# These libraries decode pictures or compute with them.
LIBRARIES = (
    "numpy",
    "scipy",
    "opencv-python-headless",
    "imagecodecs",
    "pillow",
    "tifffile",
    "rawpy",
    "pillow-heif",
    "av",
)


@cache
def code_fingerprint(package: Path = Path(__file__).parent) -> str:
    """Changes with any file of the package, and with the version of any of the libraries."""
    from importlib import metadata

    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(package).as_posix().encode() + path.read_bytes())
    for name in LIBRARIES:
        digest.update(repr([found.version for found in metadata.distributions(name=name)]).encode())
    return digest.hexdigest()
