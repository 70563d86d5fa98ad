"""The steps on which a search spends its time, and the one table that orders them."""
