"""The paper's MILP over the whole horizon."""
