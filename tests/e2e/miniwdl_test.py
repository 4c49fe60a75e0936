"""Compares the answers on small WDL workflows with what miniwdl runs under every setting."""

import os
import pathlib
import shutil

import engines
import harness
from wdl_generator import Workflow

WORKFLOWS = 60 * int(os.environ.get("WFSEARCH_ROUNDS", 1))


def find_python():
    """The Python that miniwdl is installed for, or None."""
    if folder := os.environ.get("WFSEARCH_MINIWDL"):
        python = pathlib.Path(folder) / "bin" / "python3"
    elif program := shutil.which("miniwdl"):
        python = pathlib.Path(program).resolve().with_name("python3")
    else:
        return None
    return python if python.exists() else None


class Miniwdl(engines.Comparison):
    language = "wdl"
    python = find_python()
    runner = "miniwdl_runner.py"

    def test_generated_workflows_match_exactly_what_some_setting_runs(self):
        self.compare([engines.generate(Workflow, seed) for seed in range(WORKFLOWS)])

    def test_where_engines_differ_the_run_of_miniwdl_is_among_those_that_match(self):
        self.write("wdl/sub.wdl", """version 1.1
            workflow sub {
              input { String? name = "a"  Boolean base = true  Boolean flag = !base }
              if (!defined(name)) { call nameless }
              if (flag) { call flagged }
              if (!flag) { call plain }
            }
            task nameless { command <<< true >>> }
            task flagged { command <<< true >>> }
            task plain { command <<< true >>> }""")
        path = self.write("wdl/main.wdl", """version 1.1
            import "sub.wdl" as lib
            workflow main {
              input { String? name  Boolean? flag }
              call lib.sub { input: name, flag }
            }""")
        runs = [{"inputs": {"name": name, "flag": flag}, "files": {}}
                for name in (None, "b") for flag in (None, True, False)]
        [ran] = self.run_all([{"path": str(path), "runs": runs}])
        self.assertEqual(ran[0], {"nameless", "plain"})
        scores = self.scores([("main.wdl", tasks) for tasks in ran])
        self.assertEqual(scores[0], 1)
        self.assertNotIn(0, scores)


if __name__ == "__main__":
    harness.require(find_python(), "there is no miniwdl on PATH or in WFSEARCH_MINIWDL")
    harness.main()
