import csv
import io
from pathlib import Path

import pytest
from report_browser import browser, open_page  # noqa: F401
from studying import HAMLET, conduct, design_of

from fairmend.analysis.study.estimates import Spread
from fairmend.analysis.study.observations import Metric
from fairmend.reports.study.html import render_study
from fairmend.reports.study.text import study_text
from fairmend.reports.study.words import estimate

NAME = "=<img src=x onerror=alert(1)> $é$ [red]"
ODD = HAMLET.replace("lane", f'"{NAME}"').replace("homes", '"a\\u001b[2J"') + 'crews { "<b>": 1; b: 0 }'


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return conduct(tmp_path_factory.mktemp("study") / "s", design_of(ODD, draws=3, levels=["40%,100%"]))


@pytest.mark.slow
def test_the_page_shows_the_findings_and_holds_the_runs(study, open_page):  # noqa: F811
    summary, runs = study
    page = open_page(render_study(summary, [runs]), viewport={"width": 390, "height": 800})
    assert page.locator(".card .figure").all_inner_texts() == [
        "50.0%",
        "3 periods",
        "27.3%",
        "-1 user-periods",
    ]
    assert page.locator(".chart svg").count() == 12
    assert page.get_by_role("cell", name=NAME).count() >= 1
    assert page.locator("img, main b").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    with page.expect_download() as download:
        page.get_by_role("button", name="Every run (CSV)").click()
    assert Path(download.value.path()).read_bytes() == runs


@pytest.mark.slow
def test_names_stay_text_in_the_csv_and_the_terminal(study):
    summary, runs = study
    assert runs.startswith(b"\xef\xbb\xbfdraw,")
    assert runs.count(b"\xef\xbb\xbf") == 1
    table = list(csv.DictReader(io.StringIO(runs.decode("utf-8-sig"))))
    assert len(table) == 3 * 2 * 3 * 2
    assert (table[6]["crews.<b>"], table[6]["crews.b"], table[6]["first_repairs"]) == ("1", "0", "'" + NAME)
    text = study_text(summary).plain
    assert NAME in text
    assert "a\\u001b[2J" in text
    assert "1+0 to 1+1" in text


def test_a_study_with_nothing_to_show_still_has_a_page(tmp_path):
    text = "network net { ring(3) }\ndisruption { links(net) chance 0% }"
    summary, runs = conduct(tmp_path / "s", design_of(text, draws=2, crews=["1"], objectives=["maxflow"]))
    page = render_study(summary, [runs])
    assert "Every run is proved optimal." in page
    assert "Repaired first" not in page


@pytest.mark.parametrize(
    ("metric", "mean", "interval", "change", "expected"),
    [
        (Metric.CONNECTIVITY, 0.97123, (0.9619, 0.9799), False, ("97.1%", "96.2 to 98.0")),
        (Metric.CONNECTIVITY, 0.0022, (-0.0001, 0.006), True, ("+0.2 pt", "0.0 to +0.6")),
        (Metric.REACHABLE_UNSERVED, -1336.4, (-1350.2, -1320.1), True, ("-1,336", "-1,350 to -1,320")),
        (Metric.TOTAL_FLOW, 2e-20, (1e-20, 3e-20), False, ("2e-20", "1e-20 to 3e-20")),
        (Metric.LONGEST_WAIT, 0, None, True, ("0", "all alike")),
    ],
)
def test_an_estimate_has_the_digits_that_its_interval_warrants(metric, mean, interval, change, expected):
    assert estimate(metric, Spread(9, mean, interval, ()), change=change) == expected


@pytest.mark.slow
def test_waits_that_reach_the_horizon_are_only_lower_bounds(tmp_path):
    # With one crew and the lane first, the town waits past day 4. With two it is back after 3 days.
    text = HAMLET.replace("work 2; lane chance 50%", "work 3; lane") + "period 1 d; horizon 4"
    summary, runs = conduct(tmp_path / "s", design_of(text, draws=1, crews=["1,2"]))
    told = " ".join(study_text(summary).plain.split())
    assert "1 mmf 4 (4 d or more)" in told
    assert "2 mmf 3 (3 d) " in told
    assert "1 to 2 longest wait -1 (-24 h or better)" in told
    assert "homes 1 100% 4.0 (4 d or more) 4 (4 d or more)" in told
    page = render_study(summary, [runs])
    assert "4 periods (4 d or more)" in page
    assert page.index("The horizon is 4 periods (4 d)") < page.index("<main")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:warning")
def test_the_top_gives_the_gain_beside_the_price_and_names_who_is_never_reached(tmp_path):
    # The fair plan leaves 1 + 3 user-periods unserved and carries 16; the other 2 + 3, and carries 22.
    text = HAMLET.replace(" chance 50%", "").replace("node town", "node town, isle")
    text += "demands water { ferry: any -> isle amount 1 users 7 }"
    summary, runs = conduct(tmp_path / "s", design_of(text, draws=1))
    page = render_study(summary, [runs])
    assert "<strong>Gained</strong> 1 fewer user-periods with no service" in page
    assert "27.3% less flow in all, the price of fairness." in page
    assert "no path leads to ferry (7 users)." in page
