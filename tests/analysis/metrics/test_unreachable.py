import json

from commandline import run

UNPOWERED = """
network w { node s supply 9; node a, b, pump; link la: s -- a; link lb: s -- b; link s_pump: s -- pump }
demands w { any -> a amount 1; any -> b amount 1 users 10; any -> pump amount 1 users 1000 }
network power { node plant supply 1; node mast }
depends w.pump on power.mast
disruption { la; lb }
"""


def test_a_dependence_that_is_never_met_puts_users_out_of_reach(tmp_path):
    scenario = tmp_path / "unpowered.mend"
    scenario.write_text(UNPOWERED)
    plan = tmp_path / "plan.json"
    run("solve", str(scenario), "--json", str(plan))
    metrics = json.loads(plan.read_text(encoding="utf-8"))["metrics"]
    keys = ("unreachable_users", "reachable_unserved_user_periods", "longest_wait")
    assert [metrics[key] for key in keys] == [1000, 10 + 2 * 1, 2]
    assert run("verify", str(scenario), str(plan)).exit_code == 0
