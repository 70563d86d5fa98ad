"""The page in real Chromium. `open_page` fails any test whose page logs an error or makes a request."""

# ruff: noqa: F811 (the fixtures are imported)

import re
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import pytest
from report_browser import browser, open_page  # noqa: F401
from report_scenarios import AWKWARD, FIELD, ROUNDS, VALLEY, awkward, field, rounds, valley

import fairmend
from fairmend.analysis.timeline import Span, Timeline
from fairmend.reports.files.exports import flows_csv, work_orders_csv
from fairmend.reports.files.geojson import plan_geojson
from fairmend.reports.html.report import render_report
from fairmend.reports.shared.text_layout import number

pytestmark = pytest.mark.slow


@cache
def valley_page():
    return render_report({"fair": valley()})


@pytest.fixture
def report(open_page):
    def opened(page=None, **options):
        page = open_page(page or valley_page(), **options)
        page.wait_for_selector("body[data-ready]")
        return page

    return opened


def page_of(text):
    return render_report({"plan": fairmend.solve(fairmend.parse(text))})


def states(page, within):
    return page.eval_on_selector_all(f"{within} [data-state]", "all => all.map(each => each.dataset.state)")


def places(page):
    """How many symbols of each kind of service the map has."""
    paths = {kind: page.get_attribute(f"[data-place={kind}]", "d") for kind in ("nothing", "part", "full")}
    return [path.count("M") for path in paths.values()]


def demands(page):
    return page.locator("#demands tr[data-demand] > th").all_inner_texts()


def saved(page, selector):
    with page.expect_download() as download:
        page.locator(selector).first.click()
    return download.value.path().read_bytes().decode()


def view(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.get_attribute(".map .lines", "transform")


def test_the_slider_changes_the_map_the_timeline_and_the_figures(report):
    page = report()
    for period, bars, badges, service, status in [
        (1, "working down", "weakened working", [1, 1, 0], ["75%", "1,000", "30%", "1", "1", "0"]),
        (2, "restored working", "restored working", [0, 2, 0], ["100%", "0", "30%", "0", "1", "1"]),
        (4, "restored restored", "restored restored", [0, 0, 2], ["100%", "0", "100%", "0", "0", "2"]),
    ]:
        page.fill("#period", str(period))
        assert (states(page, "#timeline"), states(page, ".map")) == (bars.split(), badges.split())
        assert (places(page), page.locator("#status b").all_inner_texts()) == (service, status)


def test_play_runs_to_the_end_and_stops(report):
    page = report()
    page.clock.install()
    page.click("#play")
    assert page.inner_text("#play") == "Pause"
    page.clock.run_for(10_000)
    assert (page.input_value("#period"), page.inner_text("#play")) == ("4", "Play")


def test_pointing_shows_details_and_the_map_pans_and_zooms(report):
    page = report(viewport={"width": 1280, "height": 1400})
    page.hover(".map [data-state=weakened]", force=True)
    assert page.locator("#tip p").all_inner_texts()[:3] == [
        "main (ID P-7)",
        "plant → town, capacity 40",
        "Weakened, with 30% left. Work by crew in periods 2–3; back in period 4.",
    ]
    whole = view(page)
    page.mouse.wheel(0, -300)
    page.wait_for_selector(".map .zoomed")
    zoomed = view(page)
    page.mouse.down()
    page.mouse.move(300, 600)
    page.mouse.up()
    assert len({whole, zoomed, view(page)}) == 3
    page.click("[data-zoom=fit]")
    assert view(page) == whole
    page.locator(".chart svg").first.click(position={"x": 120, "y": 100})
    assert page.locator("#tip p").all_inner_texts() == ["Period 1", "50%"]


def test_the_keyboard_does_it_all(report):
    page = report()
    page.press("#period", "ArrowRight")
    assert page.inner_text("#period-shown") == "2"
    whole = view(page)
    page.press(".map > svg", "+")
    zoomed = view(page)
    page.keyboard.press("ArrowLeft")
    assert len({whole, zoomed, view(page)}) == 3
    page.keyboard.press("0")
    view(page)
    page.keyboard.press("n")
    assert page.inner_text("#tip p >> nth=0") == "spur (ID P-8)"
    page.press("#period", "End")
    page.press("#timeline [tabindex='0']", "ArrowRight")
    page.keyboard.press("Enter")
    assert (page.input_value("#period"), page.inner_text("#chosen b")) == ("2", "main: ")
    assert page.get_attribute(".map .halos", "d").count("M") == 3  # the main, and the places it lifts
    page.keyboard.press("Escape")
    assert page.is_hidden("#chosen") and not page.get_attribute(".map .halos", "d")


def test_a_demand_opens_to_its_stages_which_lead_to_the_map(report):
    page = report()
    page.click("#demands tbody button:has-text('farms')")
    assert [row.split("\t") for row in page.locator(".story tbody tr").all_inner_texts()] == [
        ["1", "0", "0%", "No path. The first to reopen waits for spur (damaged; back in period 2)."],
        ["2–3", "3", "30%", "Link main is full. Weakened: main (down to 30%; back in period 4)."],
        ["4", "10", "100%", "Gets all that it asks for."],
    ]
    page.click(".story button:has-text('2–3')")
    assert page.inner_text("#chosen span").startswith("farms: Gets 3 of 10 (30%). Link main is full.")


@cache
def star():
    """Forty spokes of rising capacity, in small units. The last five hang on one damaged link."""
    spokes = "\n".join(
        f"node n{i}; link l{i}: {'hub' if i < 35 else 'far'} -- n{i} capacity {i + 1}e-5" for i in range(40)
    )
    wants = "\n".join(f"d{i}: any -> n{i} users {i * 7 % 40 + 1}" for i in range(40))
    return fairmend.solve(
        fairmend.parse(f"""
        network n {{ node hub supply 0.004; node far; link bridge: hub -- far\n{spokes} }}
        demands n {{ {wants} }}
        disruption e {{ bridge }}""")
    )


def test_the_table_pages_sorts_searches_and_shows_the_flows_of_the_plan(report):
    page = report(render_report({"plan": star()}))
    assert len(demands(page)) == 15
    page.click("#demands .pager button")
    for stage in star().stages:
        page.fill("#table-period", str(stage.first))
        shown = dict(zip(demands(page), page.locator("#demands td.wide").all_inner_texts(), strict=True))
        assert len(shown) == 40
        for name, flow in stage.flows["n"].items():
            assert shown[name].startswith(f"Gets {number(flow)}," if flow else "No path.")
    page.click("#demands th button:text-is('Demand')")
    assert demands(page) == [f"d{i}" for i in range(40)]
    for _ in range(2):
        page.click("#demands th button:text-is('Users')")
    assert demands(page)[:2] == ["d17", "d34"]  # 40 and 39 users
    page.fill("#search", "N12")
    assert demands(page) == ["d12"]
    page.fill("#search", "bridge")
    behind_the_bridge = [f"d{i}" for i in range(35, 40)]
    assert sorted(demands(page)) == behind_the_bridge
    page.click("[data-helped]")
    assert sorted(demands(page)) == behind_the_bridge
    page.click("#narrowed")
    assert len(demands(page)) == 40


def test_charts_and_exports_can_be_saved(report):
    page = report()
    for figure, expected in [
        (".chart", "Demands connected"),
        (".map", "Under repair"),
        ("#timeline", "spur"),
    ]:
        drawing = ElementTree.fromstring(saved(page, f"{figure} [data-save]"))
        assert drawing.tag == "{http://www.w3.org/2000/svg}svg" and expected in drawing.itertext()
    for name, export in [
        ("work-orders.csv", work_orders_csv),
        ("flows.csv", flows_csv),
        ("plan.geojson", plan_geojson),
    ]:
        assert saved(page, f"[data-filename='{name}']") == export(valley())


def test_names_stay_text_and_fit_a_phone(report):
    plan = fairmend.solve(replace(awkward(), title=AWKWARD[0]))
    html = render_report({AWKWARD[0]: plan, AWKWARD[1]: plan})
    page = report(html, viewport={"width": 360, "height": 740})
    assert (page.inner_text("h1"), page.inner_text(".map h3")) == (AWKWARD[0], AWKWARD[0])
    assert set(demands(page)) == {AWKWARD[0], AWKWARD[2], "<!-- ]]> 水 \\u001b[31m\\u202e"}
    page.click("#demands tbody button")
    page.click("[data-repair]")
    page.keyboard.press("n")
    assert page.inner_text("#tip p >> nth=0") == f"{AWKWARD[2]} (ID {AWKWARD[0]})"
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    for figure in (".chart", ".map"):
        assert any(
            AWKWARD[0] in text
            for text in ElementTree.fromstring(saved(page, f"{figure} [data-save]")).itertext()
        )


def test_a_comparison_adds_its_table_and_prints_without_controls(report):
    plans = {name: each.plan for name, each in fairmend.compare(fairmend.parse(VALLEY)).plans.items()}
    page = report(render_report(plans))
    # The fair plan carries 12 + 12 + 12 + 40, and with the main first it is 12 + 12 + 30 + 40.
    rows = [row.split("\t") for row in page.locator("#plans tbody tr").all_inner_texts()]
    assert [[row[0], *row[5:7]] for row in rows[:2]] == [
        ["mmf by share", "76", "19.1%"],
        ["maxflow", "94", "0.0%"],
    ]
    assert "Price of fairness" in page.locator(".chart h3").all_inner_texts()
    page.emulate_media(media="print")
    assert page.is_hidden("#play") and page.is_visible(".map > svg")
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.filterwarnings("ignore:warning")
@pytest.mark.parametrize(
    "text",
    [
        "network n { node a supply 1 }\ndemands n { d: any -> a }",
        "network n { node a at (1, 1); node b at (1, 1); link l: a -- b }\ndisruption e { l }",
        VALLEY.replace("work 2", "work 5000") + "horizon 100000",
        VALLEY + "horizon 1\nnetwork empty { }",
    ],
    ids=["one node and no damage", "no demands", "long", "short, with an empty network"],
)
def test_odd_scenarios_have_working_pages(report, text):
    page = report(page_of(text))
    page.press("#period", "End")
    assert page.inner_text("#period-shown").replace(",", "") == page.get_attribute("#period", "max")
    assert "NaN" not in page.inner_html("main")


def test_a_water_network_of_a_thousand_pipes_is_small_enough_to_mail(report, corpus):
    plan = fairmend.solve(fairmend.load(corpus / "cases/utility/ky4-60.mend"), time_limit=0)
    html = render_report({"plan": plan})
    page = report(html)
    cut_off = sum(flow == 0 for flow in plan.stages[0].flows["net"].values())
    assert len(html.encode()) < 5_000_000
    assert (len(states(page, ".map")), places(page)[0]) == (60, cut_off)


@cache
def field_page():
    return render_report({"fair": field()})


def test_the_map_tells_nothing_too_little_and_enough_apart(report):
    page = report(page_of(VALLEY.replace("remaining 30%", "remaining 45%") + "basic 50%"))
    # The main carries 18: that is 60% of the town's 30, and then 45% of everyone's 40.
    for period, drawn in [(1, {"nothing", "enough"}), (2, {"little"}), (4, {"full"})]:
        page.fill("#period", str(period))
        kinds = ("nothing", "little", "enough", "part", "full")
        assert {kind for kind in kinds if page.get_attribute(f"[data-place={kind}]", "d")} == drawn


def test_the_page_opens_at_now_and_says_where_each_member_is_in_any_time_zone(report):
    page = report(field_page(), timezone_id="Pacific/Auckland")
    assert (page.input_value("#period"), page.inner_text("#date-shown")) == ("7", "Mon 4 Jan 12:00")
    spots = set()
    for period, fitter, helper in [
        (1, "working on lane", "off at yard"),
        (7, "on the way from ford to well, for well", "off at yard"),
        (13, "off, and will go on with well", "off at yard"),
        (26, "working on well", "working on shed"),
    ]:
        page.fill("#period", str(period))
        assert page.locator("#members p").all_inner_texts() == [
            f"fitter is {fitter}.",
            f"helper is {helper}.",
        ]
        spots.add(page.get_attribute("[data-member=fitter]", "data-at"))
    assert len(spots) == 3


def test_the_timeline_shows_trips_time_off_facts_and_now(report):
    page = report(field_page())

    def periods(selector):
        """The first period that a shape covers, and how many."""
        first, hour = page.eval_on_selector(
            "[data-standing=done]", "e => [e.getBBox().x - 1, e.getBBox().width / 2 + 1]"
        )
        x, width = page.eval_on_selector(f"#timeline {selector}", "e => [e.getBBox().x, e.getBBox().width]")
        return round((x - first) / hour) + 1, round(width / hour)

    assert periods(".trip") == (7, 2)
    assert periods(".now") == (7, 0)
    assert periods("[data-standing=promised]") == (26, 1)
    assert periods(".off") == (1, 24)  # the helper's first day, which holds the fitter's night
    assert page.get_attribute("#timeline .off", "d").count("M") == 2
    assert (
        page.locator("#timeline [aria-label='gate, by others, back in period 15 (Mon 4 Jan 20:00)']").count()
        == 1
    )


def test_each_work_order_prints_on_its_own_page(report):
    page = report(field_page())
    sheet = " ".join(page.inner_text(".work-order").split())
    assert "1 job to do, and 1 done" in sheet
    assert (
        "At 60.02000, 10.04000. Work: 8 h. Mon 4 Jan 12:00 period 7 ford to well, 2 h. Mon 4 Jan 14:00"
        in sheet
    )
    page.evaluate("window.print = () => {}")
    for button, pages in [("all", 2), ("one", 1)]:
        page.click(f"[data-print={button}]")
        assert len(re.findall(rb"/Type /Page\b", page.pdf())) == pages


def test_a_long_dated_plan_opens_close_up_and_its_orders_can_be_cut_short(report):
    # The helper and the shed now wait for 11 Jan, a week after the start.
    page = report(page_of(FIELD.replace("2027-01-05", "2027-01-11").replace("8 h", "2 h")))
    frame = page.locator("#timeline .scrolling")
    assert frame.evaluate("e => e.scrollWidth > 2 * e.clientWidth")
    page.click("#close-up")
    assert frame.evaluate("e => e.scrollWidth <= e.clientWidth + 1")
    page.select_option("#order-shown", "helper")
    page.select_option("#order-days", "3")
    assert page.locator(".work-order:visible tbody tr:visible").count() == 0
    assert page.inner_text(".work-order:visible .later") == "Not listed: 1 later job."
    page.select_option("#order-days", "7")
    assert page.locator(".work-order:visible [data-begins]:visible").count() == 1


def test_a_demand_that_is_held_at_its_need_for_a_later_tier_says_so(report):
    page = report(
        page_of("""
        network w { node well supply 10 }
        demands w { ward: any -> well amount 10 tier 1; homes: any -> well amount 10 }
        objective mmf by share
        basic 50%
        """)
    )
    sentence = "Later tiers' basic service comes before any more for it."
    ward = page.locator("#demands tr[data-demand='0']")
    assert sentence in ward.inner_text()
    assert sentence not in page.inner_text("#demands tr[data-demand='1']")
    ward.locator("button").click()
    assert sentence in page.inner_text("#demands tr.story")


def test_the_map_draws_the_route_of_the_day_on_view(report):
    page = report(render_report({"plan": rounds()}))
    for period, stops, told in [
        (1, ["1", "2"], ["Mon 4 Jan: 2 stops, 3 h of driving."]),
        (25, ["1"], ["Tue 5 Jan: 1 stop, 1 h of driving."]),
    ]:
        page.fill("#period", str(period))
        assert page.locator(".map [data-stop]").all_text_contents() == stops
        assert page.locator("#members .route").all_inner_texts() == told
    assert "The trips take 4 h in all, and the jobs that they lead to 6 h." in page.inner_text("#routes")
    assert "yard → a → b: 3 h of driving." in page.inner_text(".work-order")
    page.select_option("#routes-shown", "Nobody")
    assert page.locator(".map .routes path").count() == 0


def test_a_tapped_link_follows_the_period(report):
    page = report(has_touch=True, viewport={"width": 390, "height": 1900})
    page.tap(".map [data-state=weakened]", force=True)
    assert "Weakened" in page.inner_text("#tip")
    for _ in range(3):
        page.dispatch_event("[data-step='1']", "click")  # as on a phone, the map keeps the focus
    assert page.is_visible("#tip")
    assert "Restored" in page.inner_text("#tip")
    assert "Restored" in page.inner_text("#chosen")


def test_the_page_learns_what_is_down_from_the_timeline(report, monkeypatch):
    monkeypatch.setattr(
        Timeline, "down_spans", lambda self, each: [Span(2, self.back(each))] * (each.name == "main")
    )
    page = report(render_report({"plan": valley()}))
    assert states(page, "#timeline")[1] == "whole"
    assert "weakened" not in states(page, ".map")
    page.fill("#period", "2")
    assert states(page, "#timeline")[1] == "working"


def test_a_search_finds_names_first_and_all_who_need_a_repair(report):
    # The line is back in period 225. The flats then still wait for their street.
    page = report(
        page_of("""
        network power { node plant supply 1; node bus; link line: plant -> bus }
        network water { node pump supply 9; node a, b; link pump -> a; link high_street: pump -> b }
        demands water { mill: any -> a amount 1 users 9; "225": any -> a amount 1; flats: any -> b amount 1 }
        depends water.pump on power.bus
        disruption { line work 224; high_street after line }
        """)
    )

    def found(query):
        page.fill("#search", query)
        return list(zip(demands(page), page.locator(".match").all_inner_texts(), strict=True))

    assert found("water.high_street") == [("water.flats", "Match: repairing water.high_street helps it")]
    assert dict(found("power.line")) == {
        "water.flats": "Match: it depends on power.line",
        "water.mill": "Match: repairing power.line helps it",
        "water.225": "Match: repairing power.line helps it",
    }
    page.click("#demands th button:text-is('Back')")
    first, second, *_ = found("225")
    assert first == ("water.225", "Match: its name")
    assert second[1].startswith("Match: a reason says")


def test_a_long_timeline_is_saved_in_rows(report):
    page = report(page_of(ROUNDS.replace("c work 2 h", "c work 2 h from 2027-01-25")))
    drawing = ElementTree.fromstring(saved(page, "#timeline [data-save]"))
    assert float(drawing.get("width")) == 1200
    assert float(drawing.get("height")) > 600
