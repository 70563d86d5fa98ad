"""Small made-up files, and importing them as a user would."""

import json
import shlex
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyogrio.raw
import pytest
import shapely
from commandline import run

import fairmend
from fairmend.dsl.formatter import format_text
from fairmend.dsl.futures import redrawn
from fairmend.dsl.ir import Scenario
from fairmend.importers.log import SourceError
from fairmend.importers.options import ImportOptions
from fairmend.importers.pipeline import import_files, scenario_text
from fairmend.stdlib.loading import parse

UTM = "EPSG:32633"
ORIGIN = np.array([500_000.0, 5_000_000.0])  # on the zone's meridian, where a grid metre is 1.0004 m


class Imported(NamedTuple):
    scenario: Scenario
    log: str
    text: str

    @property
    def network(self):
        return self.scenario.networks[0]

    @property
    def links(self):
        return {link.name: link for link in self.network.links}

    @property
    def nodes(self):
        return {node.name: node for node in self.network.nodes}

    @property
    def demands(self):
        return {demand.name: demand for demand in self.network.demands}

    @property
    def work(self):
        return {job.element.name: job.work for job in self.scenario.jobs}

    @property
    def size(self):
        """Nodes, links and components."""
        import networkx

        graph = networkx.Graph((link.tail, link.head) for link in self.network.links)
        graph.add_nodes_from(self.nodes)
        return len(self.nodes), len(self.links), networkx.number_connected_components(graph)


def _call(words):
    """A string is split as a shell would split it, and a path is one word."""
    split = [part for word in words for part in (shlex.split(word) if isinstance(word, str) else [word])]
    return run("import", *split, "-o", "-")


def imported(*words):
    result = _call(words)
    assert result.exit_code == 0, result.output
    assert format_text(result.stdout) == result.stdout
    return Imported(parse(result.stdout), result.stderr, result.stdout)


def refusal(*words, status=1):
    result = _call(words)
    assert (result.exit_code, result.stdout) == (status, ""), result.output
    return result.stderr


def told(*words):
    """The log or the error, whichever an import ends with."""
    return _call(words).stderr


def refusal_under(limits, path, **options):
    """Why an import is refused under other limits than the command's."""
    with pytest.raises(SourceError) as raised:
        scenario, _ = import_files(ImportOptions(files=(str(path),), limits=limits, **options))
        scenario_text(scenario, "", limits)
    return str(raised.value)


def save(name, content, encoding="utf-8"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return Path(name)


def _features(features, crs):
    """Each is WKT, or WKT and its fields. In UTM, coordinates count from ORIGIN."""
    for feature in features:
        wkt, fields = feature if isinstance(feature, tuple) else (feature, {})
        shape = shapely.from_wkt(wkt)
        yield (shapely.transform(shape, lambda xy: xy + ORIGIN) if crs == UTM else shape), fields


def geojson(name, *features, crs=UTM):
    document = {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "properties": fields, "geometry": (shape and shape.__geo_interface__) or None}
            for shape, fields in _features(features, crs)
        ],
    }
    if crs:
        document["crs"] = {"type": "name", "properties": {"name": crs}}
    return save(name, json.dumps(document))


def gis_file(name, *features, crs=UTM, **options):
    """A file in whichever format GDAL takes its name to mean."""
    shapes, records = zip(*_features(features, crs), strict=True)
    names = list(records[0])
    columns = [np.array([record[field] for record in records]) for field in names]
    columns = [column.astype(object) if column.dtype.kind == "U" else column for column in columns]
    pyogrio.raw.write(
        name, shapely.to_wkb(shapes), columns, names, geometry_type=shapes[0].geom_type, crs=crs, **options
    )
    return Path(name)


def line(*coordinates, **fields):
    """line(0, 0, 10, 0) runs from (0, 0) to (10, 0)."""
    return shapely.LineString(np.reshape(coordinates, (-1, 2))).wkt, fields


def point(x, y, **fields):
    return f"POINT ({x} {y})", fields


def box(*bounds, **fields):
    return shapely.box(*bounds).wkt, fields


def osm_file(*ways):
    """Each way is its tags. They run end to end along the equator, a hundredth of a degree each."""
    nodes = "".join(f'<node id="{n + 1}" lat="0" lon="{n / 100}"/>' for n in range(len(ways) + 1))
    tags = ("".join(f'<tag k="{k}" v="{v}"/>' for k, v in way.items()) for way in ways)
    lines = (f'<way id="{n}"><nd ref="{n}"/><nd ref="{n + 1}"/>{t}</way>' for n, t in enumerate(tags, 1))
    return save("r.osm", f'<osm version="0.6">{nodes}{"".join(lines)}</osm>')


def geotiff(name, values, dtype="float32", *, crs=UTM, corner=(ORIGIN[0], ORIGIN[1] + 50), cell=100):
    """One row of cells for each band, eastwards from the top left corner. With no corner, a mere picture."""
    import rasterio

    bands = np.array(values, dtype=dtype, ndmin=2)[:, None]
    transform = corner and rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1])
    profile = (bands.shape[2], 1, len(bands), crs if corner else None, transform, dtype)
    with warnings.catch_warnings(action="ignore"), rasterio.open(name, "w", "GTiff", *profile) as file:
        file.write(bands)
    return Path(name)


def both_ways(*files, **options):
    """The scenario that Python gets, once its file has been seen to draw the same disasters."""
    with warnings.catch_warnings(action="ignore"):
        made = fairmend.import_files(*files, **options, output="both.mend", force=True).scenario
        read = fairmend.load("both.mend")
    assert made == read
    assert all(redrawn(made, seed) == redrawn(read, seed) for seed in range(2, 12))
    return made
