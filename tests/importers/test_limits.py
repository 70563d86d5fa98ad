import zipfile

import pytest
from importing import geojson, line, refusal_under, save

from fairmend.importers.limits import ImportLimits

ONE_MEGABYTE = ImportLimits(file_bytes=1_000_000)


def archive(name, *contents):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as file:
        for number, content in enumerate(contents):
            file.writestr(f"{number}.kml", content)
    return name


@pytest.mark.parametrize("name", ["r.csv", "r.geojson", "r.gpkg", "r.txt", "r.zip", "r.xlsx", "r_net.tntp"])
def test_an_oversized_file_is_refused_unread(name):
    assert "is 2 MB, and the limit is 1 MB" in refusal_under(ONE_MEGABYTE, save(name, bytes(2_000_000)))


@pytest.mark.parametrize("name", ["r.zip", "r.kmz", "r.xlsx"])
def test_an_archive_is_judged_by_its_unpacked_size(name):
    assert "unpacked, is 3 MB" in refusal_under(ONE_MEGABYTE, archive(name, bytes(3_000_000)))


def test_an_archive_with_too_many_files_is_refused():
    limits = ImportLimits(archive_members=2)
    assert "holds 3 files; the limit is 2" in refusal_under(limits, archive("r.zip", "", "", ""))


@pytest.mark.parametrize("source", ["t.csv", "."], ids=["CSV", "GMNS"])
def test_a_table_with_too_many_cells_is_refused(source):
    for name in ("t.csv", "link.csv", "node.csv"):
        save(name, "from,to\n" + "a,b\n" * 6)
    assert "more than 10 cells" in refusal_under(ImportLimits(table_cells=10), source)


@pytest.mark.parametrize(
    ("limits", "join_crossings", "cause"),
    [
        (ImportLimits(items=5), False, "would have 6 items or more, and the limit is 5"),
        (ImportLimits(items=8), True, "lines meet more than 8 times"),
        (ImportLimits(items=12), False, "would have 18 items"),
        (ImportLimits(scenario_bytes=500), False, "larger than the limit"),
    ],
)
def test_it_writes_no_scenario_too_large_to_read(limits, join_crossings, cause):
    grid = [each for n in (10, 20, 30) for each in (line(0, n, 40, n), line(n, 0, n, 40))]
    assert cause in refusal_under(limits, geojson("r.geojson", *grid), join_crossings=join_crossings)
