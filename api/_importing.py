"""Where earlier releases had `Imported`, and where their pickles look for it."""

from fairmend.operations.importing import Imported

__all__ = ["Imported"]
