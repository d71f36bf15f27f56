"""The public ways to the notebook widgets. They need the extra "notebook"."""

from pathlib import Path
from typing import Any

import numpy as np

from jetmeasure.calibration import Calibration
from jetmeasure.errors import import_extra
from jetmeasure.frames import Frame, frame_from_array, read_frame


def jet_widget(
    photo: str | Path | np.ndarray,
    calibration: Calibration | str | Path | float,
    *,
    index: int = 0,
    **options: Any,
) -> Any:
    """Show a photo in a notebook, with the jet's outline and handles to correct it.

    It needs the extra "notebook".

    Parameters
    ----------
    photo, calibration, index, **options
        As for `inspect_frame`.

    Returns
    -------
    widget
        Its `settings` are the options with what you chose, for `measure`. Its `inspection` is the present
        result of `inspect_frame`.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> widget = jm.jet_widget("samples/thesis/photos/jet_01.jpg", 9.77, path=[268, 252, 900, 260], width=100)
    >>> sorted(widget.settings)
    ['path', 'width']
    """
    import_extra("anywidget", "notebook", "A widget")
    from jetmeasure.workbench.widgets import JetWidget

    return JetWidget(_frame(photo, index, options), calibration, options)


def scale_widget(photo: str | Path | np.ndarray, **options: Any) -> Any:
    """Show a reference photo in a notebook, with a line or a region to drag. It needs the extra "notebook".

    Parameters
    ----------
    photo, **options
        As for `calibrate`. With a `length` and no `target`, you drag a line of that length.

    Returns
    -------
    widget
        Its `settings` are the options with what you chose. Its `calibration` is the present result, or None.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> jm.scale_widget("samples/thesis/reference.jpg", length="100 mm").calibration is None
    True
    """
    import_extra("anywidget", "notebook", "A widget")
    from jetmeasure.workbench.widgets import ScaleWidget

    return ScaleWidget(_frame(photo, 0, options), options)


def _frame(photo: str | Path | np.ndarray, index: int, options: dict[str, Any]) -> Frame:
    response = options.get("response", "auto")
    if isinstance(photo, np.ndarray):
        return frame_from_array(photo, response=response)
    return read_frame(photo, index, response=response)
