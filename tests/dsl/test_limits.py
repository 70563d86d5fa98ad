"""What passes a limit is refused before memory is taken for it."""

import tracemalloc
from functools import partial

import pytest

from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.limits import Limits
from fairmend.dsl.load import read_file, read_text
from fairmend.stdlib.loading import load, parse, standard_library

NAMES = ", ".join(f"n{i}" for i in range(1, 1002))


def within(read, **limits):
    return partial(read, library=standard_library(), limits=Limits(**limits))


def refusal(read, source):
    with pytest.raises(ScenarioError) as caught:
        read(source)
    [error] = caught.value.diagnostics
    assert error.code == "too-large"
    return error.message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("network n { grid(100000, 100000) }", "29,999,800,000"),
        ("network n { ring(1e15) }", "nodes and links"),
        ("network n { star(1e9) }", "nodes and links"),
        ("network n { random(1e6, 1e9) }", "nodes and links"),
        ("network n { ring(1001) }; demands n { all_pairs() }", "1,001,000 demands"),
        (f"network n {{ ring(1001) }}; depends {NAMES} on {NAMES}", "1,002,001"),
        (f"network n {{ ring(1001) }}; disruption {{ links(n) after {NAMES} }}", "1,002,001"),
        ("network n { node a }; horizon 1e10", "1,000,000,000"),
        ("network n { node a }; disruption { a work 1000000001 }", "1,000,000,000"),
        ("network n { node a }; crews 1e7", "1,000,000"),
        (f"network n {{ node {'a' * 10_001} }}", "10,000 characters"),
        (f"horizon {'9' * 20_000}", "10,000 characters"),
    ],
    ids=range(12),
)
def test_too_much_is_refused_in_little_memory(text, words):
    parse("network n { node a }")
    tracemalloc.start()
    try:
        assert words in refusal(parse, text)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_large_numbers_within_the_limits_are_only_numbers():
    scenario = parse("""
        network n { node a supply 1 }; demands n { any -> a users 1e12 }
        disruption { a work 1e9 from 1e9 }; horizon 1e9; crews 1e6""")
    assert (scenario.horizon, scenario.jobs[0].work, scenario.crews[0].size) == (10**9, 10**9, 10**6)


def test_calls_share_one_allowance():
    read = within(read_text, generated=30)
    assert len(read("network a { ring(10) }; network b { ring(5) }").scenario.networks) == 2
    assert "12 nodes and links" in refusal(read, "network a { ring(10) }; network b { ring(6) }")


def test_a_huge_file_is_refused_unread(tmp_path):
    path = tmp_path / "huge.mend"
    with path.open("wb") as file:
        file.truncate(200_000_001)
    assert "200 MB" in refusal(load, path)


@pytest.mark.parametrize("limit", ["tokens", "statement_tokens"])
def test_the_number_of_tokens_is_bounded(limit):
    read = within(read_text, **{limit: 100})
    assert "at most 100 words" in refusal(read, f"network n {{ node {NAMES} }}")


def doubling(folder, depth):
    for level in range(depth):
        (folder / f"{level}.mend").write_text(f'include "{level + 1}.mend"\n' * 2)
    (folder / f"{depth}.mend").write_text("network n { node a }")
    return folder / "0.mend"


def test_includes_that_double_do_not_multiply(tmp_path):
    assert len(load(doubling(tmp_path, 32)).networks) == 1
    assert "32 deep" in refusal(load, doubling(tmp_path, 33))


def test_the_number_of_files_is_bounded(tmp_path):
    assert "5 files" in refusal(within(read_file, files=5), doubling(tmp_path, 5))


@pytest.mark.slow
def test_long_chains_need_no_recursion():
    size = 3000
    nodes = "; ".join(f"node n{i}; link n{i} -> n{i + 1} capacity 1" for i in range(size))
    waits = "; ".join(f"n{i} after n{i + 1}" for i in range(size))
    text = f"network n {{ {nodes}; node n{size} }}; demands n {{ n0 -> n{size} }}; disruption {{ {waits} }}"
    assert len(parse(text).jobs) == size
