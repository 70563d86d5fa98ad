"""The method `dpfa`: the paper's algorithm over the time-indexed MILP."""
