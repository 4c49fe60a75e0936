"""Compares the answers on small CWL workflows with what cwltool runs under every setting."""

import json
import os
import pathlib
import shutil

import engines
import harness
from cwl_generator import REQUIREMENTS, Workflow, tool

WORKFLOWS = 30 * int(os.environ.get("WFSEARCH_ROUNDS", 1))
MOST_RUNS = 40


def find_python():
    """The Python that cwltool is installed for, or None. Expressions need Node.js too."""
    program = shutil.which("cwltool")
    if not program or not (shutil.which("node") or shutil.which("nodejs")):
        return None
    python = pathlib.Path(program).resolve().with_name("python3")
    return python if python.exists() else None


class Cwltool(engines.Comparison):
    language = "cwl"
    python = find_python()
    runner = "cwltool_runner.py"

    def test_generated_workflows_match_exactly_what_some_setting_runs(self):
        self.compare([engines.generate(Workflow, seed, MOST_RUNS) for seed in range(WORKFLOWS)])

    def test_where_engines_differ_the_run_of_cwltool_is_among_those_that_match(self):
        def step(run, when):
            return {"run": run, "in": {"n": "n"}, "when": when, "out": []}

        path = self.write("cwl/main.cwl", json.dumps({
            "cwlVersion": "v1.2", "class": "Workflow", "requirements": REQUIREMENTS,
            "inputs": {"n": "int?"}, "outputs": [], "steps": {
                "a": step(tool("filled", {"n": {"type": "int", "default": 2}}), "$(inputs.n == 2)"),
                "b": step(tool("unset"), "$(inputs.n === null)")}}))
        runs = [{"inputs": {"n": n}, "files": {}} for n in (None, 2)]
        [ran] = self.run_all([{"path": str(path), "runs": runs}])
        self.assertEqual(ran, [{"filled", "unset"}, {"filled"}])
        self.assertEqual(self.scores([("main.cwl", tasks) for tasks in ran]), [1, 1])


if __name__ == "__main__":
    harness.require(find_python(), "there is no cwltool, or no Node.js, on PATH")
    harness.main()
