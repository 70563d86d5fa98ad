import pytest

from fairmend.compiler.jobs import lower_jobs
from fairmend.compiler.time_indexed.repairs import all_back_by
from fairmend.stdlib.loading import parse


@pytest.mark.parametrize(
    ("damage", "crews", "period"),
    [
        ("", "a: 1", 1),
        ("net.x; net.y; net.z work 3", "a: 1", 6),
        ("net.x; net.y; net.z work 3", "a: 2", 5),  # both short jobs first
        ("net.x; net.y; net.z work 3", "a: 2; b: 1", 4),
        ("net.x by a; net.y by a; net.z work 3", "a: 1; b: 1", 6),
        ("net.x; net.y after net.x; net.z work 3 after net.y", "a: 3", 6),
        ("net.x from 7", "a: 3", 8),
    ],
)
def test_the_model_is_as_long_as_the_slowest_schedule_with_no_needless_waiting(damage, crews, period):
    text = f"network net {{ node x, y, z }}; disruption {{ {damage} }}; crews {{ {crews} }}"
    assert all_back_by(lower_jobs(parse(text))) == period
