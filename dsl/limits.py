"""How large a scenario may be. Each limit is far above real use, and is checked before memory is taken."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Limits:
    """The most that one reading takes on, over a scenario and all that it includes."""

    total_bytes: int = 200_000_000
    files: int = 1_000
    include_depth: int = 32
    tokens: int = 10_000_000  # words, numbers and signs; a whole shape counts as one
    statement_tokens: int = 1_000_000
    generated: int = 1_000_000  # what all calls make, and what lists in one statement multiply into
    errors: int = 100  # reading stops after this many


DEFAULT_LIMITS = Limits()

# The range of a single value is part of the language, and is the same in every reading.
MAX_NAME = 10_000  # characters
MAX_PERIOD = 1_000_000_000  # `horizon`, `work` and `from`
MAX_PERIOD_DAYS = 10_000  # the length of a period
MAX_CREW_SIZE = 1_000_000
MAX_USERS = 1_000_000_000_000
MAX_TIER = 1_000_000
MAX_SEED = 2**53 - 1
# Sums, products and ratios of quantities in this range stay finite.
MAX_QUANTITY = 1e100
MIN_QUANTITY = 1e-100
