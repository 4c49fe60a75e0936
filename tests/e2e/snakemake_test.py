"""Compares verdicts and settings with what the real Snakemake lists and plans."""

import itertools
import json
import os
import pathlib
import re
import shlex
import shutil
import subprocess

import harness
from harness import ask, batch
from snakemake_generator import Workflow

WORKFLOWS = 8 * int(os.environ.get("WFSEARCH_ROUNDS", 1))


def find_python():
    program = shutil.which("snakemake")
    python = program and pathlib.Path(program).resolve().with_name("python3")
    return python if python and python.exists() else None


def snakemake(calls):
    """For each (folder, arguments, settings), what it prints, or None."""
    jobs = [{"folder": str(folder), "arguments": arguments, "settings": settings}
            for folder, arguments, settings in calls]
    done = subprocess.run(
        [find_python(), "-I", "-B", pathlib.Path(__file__).with_name("snakemake_runner.py")],
        input=json.dumps(jobs), capture_output=True, text=True, timeout=800, check=True)
    return json.loads(done.stdout)


def dry_run(folder, hit):
    return folder, ["-n", *shlex.split(hit["settingsText"])], hit["settingsFile"]


def planned(output):
    return set(re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):", output or "", re.M))


def query_of(rules):
    return " ".join(f"tool={rule}" for rule in rules)


class Snakemake(harness.Case):
    def generated(self):
        """Each workflow with its folder, indexed in a namespace of its own."""
        for seed in range(WORKFLOWS):
            workflow = Workflow(seed)
            for name, text in workflow.files.items():
                self.write(f"{seed}/{name}", text)
            where = [*self.local, "--namespace", f"w{seed}"]
            ask("index", self.folder / str(seed), *where)
            yield workflow, self.folder / str(seed), where

    def test_rules_match_together_just_if_some_configuration_lists_them(self):
        seen = {True: 0, False: 0}
        for workflow, folder, where in self.generated():
            listed = [set(output.split()) for output in snakemake(
                (folder, ["--list", "--configfile", "settings.json"], json.dumps(configuration))
                for configuration in workflow.configurations()) if output]
            if not listed:
                continue
            sets = [rules for size in (1, 2, 3)
                    for rules in itertools.combinations(workflow.rules, size)]
            for rules, response in zip(sets, batch("match", map(query_of, sets), *where)):
                can_run = any(its.issuperset(rules) for its in listed)
                seen[can_run] += 1
                self.assertEqual(harness.ids(response), ["Snakefile"] * can_run,
                                 f"{rules}\n{workflow}")
        self.assertGreater(min(seen.values()), WORKFLOWS, seen)

    def test_the_plan_under_the_settings_of_a_hit_has_its_rules(self):
        seen = {"as shipped": 0, "--config ": 0, "--configfile": 0, "all ": 0}
        for workflow, folder, where in self.generated():
            sets = [rules for size in (1, 2)
                    for rules in itertools.combinations(workflow.rules, size)]
            sets = workflow.rng.sample(sets, min(len(sets), 12))
            responses = batch("find", map(query_of, sets), *where)
            hits = [(rules, hit) for rules, response in zip(sets, responses)
                    for hit in response["hits"] if not hit["conflict"]
                    and not any(setting["condition"] for setting in hit["settings"])]
            [usual, *outputs] = snakemake([(folder, ["-n"], "")]
                                          + [dry_run(folder, hit) for _, hit in hits])
            for (rules, hit), output in zip(hits, outputs):
                text = hit["settingsText"] or "as shipped"
                seen = {kind: count + (kind in text) for kind, count in seen.items()}
                why = f"{rules}: {text} {hit['settingsFile']}\n{workflow}"
                if usual is not None or text != "as shipped":
                    self.assertLessEqual(set(rules), planned(output), why)
                self.assertEqual(text == "as shipped", planned(usual) >= set(rules), why)
        self.assertGreater(min(seen.values()), 0, seen)

    def test_the_example_of_the_manual(self):
        folder = self.folder / "example"
        shutil.copytree(harness.ROOT / "docs/examples/peak-calling", folder)
        ask("index", folder, *self.local)
        for words, text in [("bowtie2 macs2", ""),
                            ("chromap", "--config aligner=chromap"),
                            ("chromap genrich", "--configfile settings.json"),
                            ("homer", "all motifs")]:
            [hit] = ask("find", words, *self.local)["hits"]
            self.assertEqual(hit["settingsText"], text)
            [output] = snakemake([dry_run(folder, hit)])
            self.assertLessEqual({step["step"] for step in hit["steps"]}, planned(output), output)
            self.assertEqual(len(hit["steps"]), len(words.split()))


if __name__ == "__main__":
    harness.require(find_python(), "there is no snakemake on PATH")
    harness.main()
