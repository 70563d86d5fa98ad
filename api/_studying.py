"""Where earlier releases had `Study`, and where their pickles look for it."""

from fairmend.operations.studying import Study

__all__ = ["Study"]
