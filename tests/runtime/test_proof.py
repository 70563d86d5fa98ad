import pytest

from fairmend.runtime.proof.findings import percent


@pytest.mark.parametrize(
    ("gap", "words"),
    [(0, "0%"), (1e-6, "under 0.01%"), (0.0588, "5.9%"), (0.99, "99%"), (0.995, "over 99%"), (1, "100%")],
)
def test_a_gap_is_never_rounded_to_none_or_to_all(gap, words):
    assert percent(gap) == words
