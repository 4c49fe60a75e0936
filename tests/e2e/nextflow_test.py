"""Holds previews against what Nextflow itself runs. WFSEARCH_ROUNDS adds seeds."""

import collections
import json
import os
import random
import re
import subprocess

import harness
from harness import ask, batch, run

JARS = os.environ.get("WFSEARCH_NEXTFLOW")
SEEDS = range(int(os.environ.get("WFSEARCH_ROUNDS", 1)))
WORDS = ["a", "b", "A", "a,b", "b,", "", "a b"]
VALUES = {"text": WORDS, "maybe": [None, *WORDS], "flag": [True, False, None], "count": [0, 1, 2],
          "list": [[], ["a"], ["a", "b"]], "map": [{}, {"a": False}, {"a": "b", "k": 1}]}
# A name in angle brackets is an expression of that kind.
FORMS = {
    "text": ["<text>.toLowerCase()", "<text>.toUpperCase()", "<text>.trim()", "(<text> + <text>)",
             "(<maybe> ?: <text>)", "(<test> ? <text> : <text>)", "<list>.join(',')",
             "<text>.replace('a', 'b')", "<text>.replaceAll(/[ ,]+/, '')", "<count>.toString()"],
    "maybe": ["<text>", "<maybe>?.toLowerCase()", "(<test> ? <text> : null)"],
    "flag": ["<test>", "<maybe>?.contains('a')", "<maybe>?.startsWith('b')"],
    "count": ["<list>.size()", "<text>.length()", "(<count> + 1)", "<text>.split(',').size()"],
    "list": ["<text>.tokenize(',')", "(<list> + <list>)", "(<list> - 'a')", "[<text>, <text>]",
             "<list>.findAll { it != 'a' }", "<list>.collect { it.toLowerCase() }",
             "<list>.intersect(['a'])"],
    "map": ["[a: <flag>]", "[k: <text>]"],
    "test": ["!<text>", "!<maybe>", "!<flag>", "!<list>", "!<map>", "!<count>",
             "(<test> && <test>)", "(<test> || <test>)", "(<text> == <maybe>)", "(<flag> == null)",
             "(<flag> == false)", "(<count> < <count>)", "(<count> >= 1)", "(<text> in <list>)",
             "(<text> in <text>)", "(<text> in <map>)", "!(<text> in <list>)",
             '("${<text>}" in [\'a\', \'b\'])', '("${<text>}" == <text>)',
             '[\'a\'].contains("${<text>}")', "<list>.contains(<text>)", "<text>.contains(<text>)",
             "<text>.split(',').contains('b')", "<text>.split(/[, ]/).contains('')",
             "<text>.endsWith('b')", "(<text> ==~ /a.*/)", "!(<text> =~ /b/)", "<list>.isEmpty()",
             "<map>.containsKey('a')", "<list>.any { it == 'b' }", "<list>.every { it == 'a' }",
             "[<flag>, <maybe>].any()", "[<count>, <text>].every()",
             "(<maybe> instanceof String)", "<text>.equalsIgnoreCase('a')"]}
OPERATORS = """branch{a:true}.a buffer(size:1) collate(1) collect() collectFile(name:'c')
    combine(full) concat(full) count() countFasta() countFastq() countLines()
    cross(full) distinct() dump() filter{true} first() flatMap() flatten() groupTuple() ifEmpty(1)
    join(full) join(full,remainder:true) last() map{it} max() mean() merge(full) min()
    mix(full)
    multiMap{a:it;b:it}.a randomSample(1) reduce{a,b->a} reduce(1){a,b->a} splitCsv() splitFasta()
    splitFastq() splitJson() splitText() sum() take(1) toInteger() toList() toSortedList()
    transpose() unique() until{false} view()""".split()


def literal(value):
    if isinstance(value, dict):
        entries = ", ".join(f"{key}: {literal(one)}" for key, one in value.items())
        return f"[{entries or ':'}]"
    return json.dumps(value).replace('"', "'")


def expression(rng, kind, depth):
    if kind != "test" and (depth <= 0 or rng.random() < 0.5):
        return rng.choice([f"params.{kind}{rng.randrange(3)}", literal(rng.choice(VALUES[kind]))])
    forms = FORMS[kind] if depth > 0 else [form for form in FORMS[kind] if "<test>" not in form]
    return re.sub(r"<(\w+)>", lambda hole: expression(rng, hole[1], depth - 1), rng.choice(forms))


class Nextflow(harness.Case):
    def compare(self, name, statements, defaults, given):
        """Each statement may call its process, which it writes as STEP. Gives the marks' counts."""
        steps = {f"P{number}X": text for number, text in enumerate(statements)}
        lines = [f"params.{key} = {literal(value)}" for key, value in defaults.items()]
        for step, text in steps.items():
            lines += [f"process {step} {{\n input:\n val x\n exec:\n println 'ran {step}'\n}}",
                      f"workflow W{step} {{\n{text.replace('STEP', step)}\n}}"]
        lines += ["workflow {", *(f"W{step}()" for step in steps), "}"]
        script = self.write(f"{name}/main.nf", "\n".join(lines))
        params = self.write(f"{name}-params.json", json.dumps(given))
        done = subprocess.run(
            ["java", "-XX:TieredStopAtLevel=1", "--add-opens=java.base/java.util=ALL-UNNAMED",
             "-cp", f"{JARS}/*", "nextflow.cli.Launcher", "-q", "run", script, "-params-file",
             params, "-cache", "false"], cwd=self.folder, capture_output=True, text=True,
            env=os.environ | {"NXF_OFFLINE": "true", "NXF_HOME": str(self.folder / "home")},
            timeout=600)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        ran = set(re.findall(r"ran (P\d+X)", done.stdout))

        where = ["--data", self.folder / f"{name}-data"]
        run("index", script, *where)
        # A call under a condition that is false as it stands is no step at all.
        marks = dict.fromkeys(steps, "RUNS_NO") | {
            step["tool"]: step["runs"]
            for step in ask("inspect", "main.nf", "--params", params, *where)["steps"]}
        found = batch("match", [f"tool={step}" for step in steps], *where)
        wrong = [f"{marks[step]}, {len(matches['hits'])} hits: {text}"
                 for (step, text), matches in zip(steps.items(), found, strict=True)
                 if marks[step] == ("RUNS_NO" if step in ran else "RUNS_YES")
                 or (step in ran and not matches["hits"])]
        self.assertFalse(wrong, f"with {defaults | given}:\n" + "\n".join(wrong))
        return collections.Counter(marks.values())

    def test_random_conditions(self):
        for seed in SEEDS:
            rng = random.Random(seed)
            defaults = {f"{kind}{number}": rng.choice(values)
                        for kind, values in VALUES.items() for number in range(3)}
            given = {name: rng.choice(VALUES[name[:-1]]) for name in defaults if name[-1] == "0"}
            tests = [expression(rng, "test", 3) for _ in range(250)]
            tests += ["'a' in 'a,b'", "'k' in [k: false]", "\"${'a'}\" in ['a']"]
            counts = self.compare(f"seed{seed}", [f"if ({test}) STEP(1)" for test in tests],
                                  defaults, given)
            self.assertGreater(min(counts["RUNS_YES"], counts["RUNS_NO"]), 60, counts)
            self.assertLess(counts["RUNS_MAYBE"], 13, counts)

    def test_every_operator_on_an_empty_channel(self):
        statements = [f"full = Channel.of([1, 2])\nSTEP(Channel.empty().{operator})"
                      for operator in OPERATORS]
        counts = self.compare("operators", statements, {}, {})
        self.assertEqual(counts["RUNS_MAYBE"], 0, counts)


if __name__ == "__main__":
    harness.require(JARS, "WFSEARCH_NEXTFLOW names no folder with Nextflow's jars")
    harness.main()
