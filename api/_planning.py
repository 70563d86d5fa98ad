"""Where earlier releases had `Result`, and where their pickles look for it."""

from fairmend.operations.planning import Result

__all__ = ["Result"]
