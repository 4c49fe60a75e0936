"""Compares the answers on small random workflows with what an engine runs under every setting."""

import itertools
import json
import math
import pathlib
import random
import subprocess

import harness
from harness import ask, batch

MOST_RUNS = 100
MOST_TASKS = 7
ROUNDS = [[True], [False], [True, False]]
UNSET = object()


class Generated:
    """`choices` has the (value, cost) pairs of each input, and of each file that a task writes."""

    def __init__(self, rng, name, callee):
        self.rng, self.name, self.callee = rng, name, callee
        self.tasks, self.inputs, self.arrays, self.choices = {}, [], [], {}
        self.numbers = itertools.count()

    def fresh(self, prefix):
        return f"{prefix}{next(self.numbers)}"

    def all_tasks(self):
        return sorted(self.tasks) + (self.callee.all_tasks() if self.callee else [])

    def run_count(self):
        return math.prod(map(len, self.choices.values()))

    def runs(self):
        """Every setting, with the number of changes and further rounds in it."""
        for picks in itertools.product(*self.choices.values()):
            given = {name: value for name, (value, _) in zip(self.choices, picks)
                     if value is not UNSET}
            yield {"inputs": {name: value for name, value in given.items() if ":" not in name},
                   "files": {name[5:]: value for name, value in given.items() if ":" in name},
                   "cost": sum(cost for _, cost in picks)}


def generate(workflow, seed, most_runs=MOST_RUNS):
    """A `workflow` that may call another."""
    rng = random.Random(seed)
    while True:
        main = workflow(rng, f"main{seed}", workflow(rng, f"sub{seed}"))
        if main.run_count() <= most_runs and 3 <= len(main.all_tasks()) <= MOST_TASKS:
            return main


def subsets(tasks):
    return [subset for size in range(1, len(tasks) + 1)
            for subset in itertools.combinations(tasks, size)]


class Comparison(harness.Case):
    language = ""  # The extension of its files, and their folder.
    python: pathlib.Path | None = None  # The one that the engine is installed for.
    runner = ""

    def run_all(self, jobs):
        """For each job, the set of tasks of each of its runs."""
        runner = pathlib.Path(__file__).with_name(self.runner)
        done = subprocess.run([self.python, "-I", "-B", runner], input=json.dumps(jobs),
                              capture_output=True, text=True, timeout=800)
        self.assertEqual(done.returncode, 0, done.stderr)
        return [list(map(set, runs)) for runs in json.loads(done.stdout)]

    def scores(self, questions):
        """The score of each (id, tasks), which is 0 if it does not match."""
        response = ask("index", self.folder / self.language, *self.local)
        self.assertNotRegex(json.dumps(response), rf"\.{self.language}:\d+: ")
        queries = [" ".join(f"tool={task}" for task in tasks) for _, tasks in questions]
        responses = batch("search", queries, *self.local)
        return [sum(hit["score"] for hit in response["hits"] if hit["id"] == path)
                for (path, _), response in zip(questions, responses, strict=True)]

    def save(self, workflow):
        return self.write(f"{self.language}/{workflow.name}.{self.language}", workflow.text)

    def compare(self, mains):
        """Each set of tasks must match just if some setting runs it, and score as the cheapest."""
        jobs = []
        for main in mains:
            self.save(main.callee)
            jobs.append({"path": str(self.save(main)), "runs": list(main.runs())})
        scores = iter(self.scores([(f"{main.name}.{self.language}", tasks)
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
        print(f"{sum(len(job['runs']) for job in jobs)} runs; queries: {seen}")
        self.assertGreater(min(seen.values()), len(mains), seen)
