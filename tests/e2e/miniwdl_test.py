"""Compares the answers on small WDL workflows with what miniwdl runs under every setting."""

import itertools
import json
import os
import pathlib
import random
import shutil
import subprocess
import sys

import harness
from harness import ask, batch
from wdl_generator import Workflow

WORKFLOWS = 60 * int(os.environ.get("WFSEARCH_ROUNDS", 1))
MOST_RUNS = 100
MOST_TASKS = 7


def find_python():
    """The Python that miniwdl is installed for, or None."""
    if folder := os.environ.get("WFSEARCH_MINIWDL"):
        python = pathlib.Path(folder) / "bin" / "python3"
    elif program := shutil.which("miniwdl"):
        python = pathlib.Path(program).resolve().with_name("python3")
    else:
        return None
    return python if python.exists() else None


def generate(seed):
    rng = random.Random(seed)
    while True:
        main = Workflow(rng, f"main{seed}", Workflow(rng, f"sub{seed}"))
        if main.run_count() <= MOST_RUNS and 3 <= len(main.all_tasks()) <= MOST_TASKS:
            return main


def subsets(tasks):
    return [subset for size in range(1, len(tasks) + 1)
            for subset in itertools.combinations(tasks, size)]


class Miniwdl(harness.Case):
    def run_all(self, jobs):
        """For each job, the set of tasks of each of its runs."""
        runner = pathlib.Path(__file__).with_name("miniwdl_runner.py")
        done = subprocess.run([find_python(), "-I", "-B", runner], input=json.dumps(jobs),
                              capture_output=True, text=True, timeout=800)
        self.assertEqual(done.returncode, 0, done.stderr)
        return [list(map(set, runs)) for runs in json.loads(done.stdout)]

    def scores(self, questions):
        """The score of each (id, tasks), which is 0 if it does not match."""
        response = ask("index", self.folder / "wdl", *self.local)
        self.assertNotRegex(json.dumps(response), r"\.wdl:\d+: ")
        queries = [" ".join(f"tool={task}" for task in tasks) for _, tasks in questions]
        responses = batch("search", queries, *self.local)
        return [sum(hit["score"] for hit in response["hits"] if hit["id"] == path)
                for (path, _), response in zip(questions, responses, strict=True)]

    def test_generated_workflows_match_exactly_what_some_setting_runs(self):
        mains = [generate(seed) for seed in range(WORKFLOWS)]
        jobs = []
        for main in mains:
            self.write(f"wdl/{main.callee.name}.wdl", main.callee.text)
            path = self.write(f"wdl/{main.name}.wdl", main.text)
            jobs.append({"path": str(path), "runs": list(main.runs())})
        scores = iter(self.scores([(f"{main.name}.wdl", tasks)
                                   for main in mains for tasks in subsets(main.all_tasks())]))
        seen = {"never": 0, "shipped": 0, "optional": 0}
        for main, job, ran in zip(mains, jobs, self.run_all(jobs), strict=True):
            wrong = []
            for tasks in subsets(main.all_tasks()):
                cost = min((run["cost"] for run, its in zip(job["runs"], ran, strict=True)
                            if its.issuperset(tasks)), default=None)
                wanted = {None: "never", 0: "shipped"}.get(cost, "optional")
                score = next(scores)
                found = {0: "never", 1: "shipped"}.get(round(score, 6), "optional")
                seen[wanted] += 1
                # The rounds of two scatters, or of one in another, are not one number in a run.
                is_halved = wanted != "optional" or main.arrays or abs(score - 0.5**cost) < 1e-6
                if found != wanted or not is_halved:
                    wrong.append(f"{' '.join(tasks)}: {wanted} (cost {cost}), but scores {score}")
            with self.subTest(main.name):
                self.assertFalse(wrong[:3], f"\n{main.text}\n{main.callee.text}")
        self.assertGreater(min(seen.values()), WORKFLOWS, seen)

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
    if not find_python():
        MISSING = "there is no miniwdl on PATH or in WFSEARCH_MINIWDL"
        if os.environ.get("CI") == "true":
            sys.exit(MISSING)
        print(f"skipped: {MISSING}")
        sys.exit(harness.SKIPPED)
    harness.main()
