"""From photos of a water jet to nozzle coefficients and a Pelton runner, with uncertainty."""

from jetmeasure._version import __version__
from jetmeasure.errors import JetmeasureError

__all__ = ["JetmeasureError", "__version__"]
