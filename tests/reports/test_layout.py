"""A dated plan, a comparison and a study on phones, on a tablet and on A4, in Chromium and Firefox."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from report_browser import browser  # noqa: F401
from report_scenarios import FIELD, VALLEY
from studying import HAMLET, conduct, design_of, wait_until

import fairmend
from fairmend.reports.html.report import render_report
from fairmend.reports.study.html import render_study

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:warning.no-path")]

STOPGAPS = """
network camp { node shelter, shelter_road; link footbridge: shelter_road -> shelter }
demands camp { shelter: shelter_road -> shelter amount 5 users 1200 area "Riverside and Old Quay" }
measures { camp.footbridge uses planks 900; tanker: serves camp.shelter 3 uses tankers }
stock { planks: 500; tankers: 1 }
"""
PROBE = Path(__file__).with_name("layout_probe.js").read_text(encoding="utf-8")
FIREFOX_SETTINGS = {"browser.dom.window.dump.enabled": True, "network.dns.disabled": True}


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    dated = "period 90 min; start 2027-12-28 06:00; basic 50%; horizon 1300\n"
    field = FIELD.replace("well", "waterworks_intake") + "horizon 1300"
    valley = VALLEY.replace("work 2", "work 200") + STOPGAPS
    compared = fairmend.compare(fairmend.parse(dated + valley))
    hamlet = HAMLET.replace("work 2", "work 1200 to 1400").replace("amount 10", "amount 10 users 250000")
    design = design_of(f"{dated}objective mmf by share\n{hamlet}", draws=3, levels=["40%,100%"], crews=["1"])
    summary, runs = conduct(folder / "study", design)
    return {
        "plan": render_report({"plan": fairmend.solve(fairmend.parse(field))}),
        "comparison": render_report({name: each.plan for name, each in compared.plans.items()}),
        "study": render_study(summary, [runs]),
    }


def in_firefox(pages, folder):
    """Playwright cannot drive Firefox's own builds, so the probe prints what it finds."""
    firefox = shutil.which("firefox-esr") or shutil.which("firefox") or pytest.skip("no Firefox on PATH")
    settings = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in FIREFOX_SETTINGS.items())
    (folder / "user.js").write_text("".join(settings))
    report = "found => dump(`FOUND ${JSON.stringify(found)} END`)"
    (folder / "probe.js").write_text(f"{PROBE}probe({json.dumps(pages)}).then({report});", encoding="utf-8")
    (folder / "probe.html").write_text('<!doctype html><body><script src="probe.js"></script>')
    output = folder / "output"
    command = [firefox, "--headless", "--offline", "--profile", folder, folder / "probe.html"]
    with output.open("wb") as file, subprocess.Popen(command, stdout=file, stderr=subprocess.DEVNULL) as run:
        try:
            wait_until(lambda: b" END" in output.read_bytes())
        finally:
            run.terminate()
    return json.loads(output.read_bytes().partition(b"FOUND ")[2].partition(b" END")[0])


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def measured(request, pages, tmp_path_factory):
    if request.param == "firefox":
        return in_firefox(pages, tmp_path_factory.mktemp("firefox"))
    tab = request.getfixturevalue("browser").new_page(offline=True)
    return tab.evaluate(f"pages => {{ {PROBE}; return probe(pages); }}", pages)


@pytest.mark.parametrize("width", ["360", "390", "768", "A4"])
@pytest.mark.parametrize("kind", ["plan", "comparison", "study"])
def test_a_page_can_be_read(measured, kind, width):
    found = measured[kind][width]
    assert found["overflow"] == 0
    assert found["broken_words"] == []
    assert found["cut_tables"] == []
    if kind != "study":
        assert min(found["reasons"]) > 0.75
        assert width == "A4" or found["slider"] > 280
