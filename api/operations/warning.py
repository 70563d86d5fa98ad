"""What a command would warn of is a Python warning."""

import sys
import warnings
from types import FrameType


def warn(*concerns: str) -> None:
    """Each is put down to the line that called fairmend, however deep this is."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("fairmend."):
        frame = frame.f_back
        level += 1
    for concern in concerns:
        warnings.warn(concern, UserWarning, stacklevel=level)
