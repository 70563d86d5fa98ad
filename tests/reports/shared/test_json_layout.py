import json
import math

import pytest

from fairmend.reports.shared.json_layout import json_pieces


def test_long_tables_that_change_a_little_are_written_as_json_would():
    flows = {f'd"é{i}': i / 7 for i in range(600)}
    tables = [flows, flows | {'d"é3': 1e-9}, flows, flows | {'d"é4': None}, dict(reversed(flows.items()))]
    stages = [{"first": 1, "flows": {"water": table, "power": {"a": 1.5}}} for table in tables]
    lines = ",\n".join(f"    {json.dumps(stage)}" for stage in stages)
    assert "".join(json_pieces({"stages": stages})) == f'{{\n  "stages": [\n{lines}\n  ]\n}}\n'
    with pytest.raises(ValueError, match="range"):
        list(json_pieces([{"flows": flows | {"bad": math.inf}}]))
