"""Where earlier releases had `Verdict`, and where their pickles look for it."""

from fairmend.operations.verifying import Verdict

__all__ = ["Verdict"]
