"""Drawings, and the generator."""

import re

import harness
from harness import ask, run


class Drawing(harness.Case):
    def test_names_stay_text_in_every_format(self):
        self.write("in/g.bag", "%grammar g\n%title \x1b]0;title\x07\nS -> <b>&x\x1b 'x' "
                               "'\"]; evil -> \\\\ <script> `%%{init}` \x1b[2J'\n<b>&x\x1b -> 'y'")
        run("index", self.folder / "in", *self.local)
        explain = ["explain", "g", "x", "y", "--view", "full", *self.local]
        text, dot, mermaid = (run(*explain, "--format", name).stdout
                              for name in ("text", "dot", "mermaid"))
        for output in (text, dot, mermaid, run("search", "y", *self.local).stdout,
                       run("show", "g", *self.local).stdout, run("list", *self.local).stdout):
            self.assertNotRegex(output, "[\x1b\x07]")
        self.assertIn("* x", text)
        self.assertEqual(dot.count("palegreen"), 2)
        self.assertNotIn("evil", re.sub(r'"(\\.|[^"\\])*"', "", dot))
        self.assertEqual(mermaid.count(":::matched"), 2)
        self.assertNotRegex(mermaid.replace("<br>", ""), "[<`%]")

    def test_a_drawing_that_is_too_large_is_folded_and_says_so(self):
        rules = [f"V{i} -> V{i + 1} V{i + 1}" for i in range(60)]
        run("index", self.write("g.bag", "\n".join([*rules, "V60 -> 'x'"])), *self.local)
        for name in ("text", "dot", "mermaid"):
            drawing = run("explain", "g.bag", "x", "--format", name, *self.local).stdout
            self.assertIn("too large to draw in full", drawing)
            self.assertLess(drawing.count("\n"), 2000)
        self.assertIn("too large", run("search", "x", *self.local).stdout)

    def wdl(self, body, path="w.wdl", head=""):
        tasks = "".join(f"task {name} {{ command {{ {name.lower()}tool | shared }} }}\n"
                        for name in "AB")
        name = path.rpartition("/")[2].removesuffix(".wdl")
        self.write("in/" + path, f"version 1.0\n{head}workflow {name} {{\n{body}\n}}\n{tasks}")
        run("index", self.folder / "in", *self.local)

    def explain(self, workflow, *terms):
        return run("explain", workflow, *terms, "-k", 1, *self.local).stdout.splitlines()[1:]

    def test_a_run_is_its_tools_and_their_conditions(self):
        self.wdl("input { Boolean x  Boolean y  Int n }\n"
                 "if (x) { if (y) {\nif (n > 2) { call A }\ncall B as Other } }")
        self.assertEqual(self.explain("w.wdl", "atool", "btool"),
                         ["* atool  when n > 2  (in A, line 5)", "* btool  (in Other, line 6)",
                          "in a run where x and y"])
        self.assertEqual(run("search", "btool", "shared", *self.local).stdout.splitlines(),
                         [" 1. w  score 1  w.wdl",
                          "    * btool, shared  when x and y  (in Other, line 6)"])
        self.assertRegex("\n".join(self.explain("w.wdl", "atool", "--view", "full")), r"└─.* r1")

    def test_a_hit_counts_the_conditions_that_it_has_no_room_for(self):
        names = [f"switch_number_{i}" for i in range(12)]
        self.wdl("input { " + " ".join("Boolean " + name for name in names) + " }\n"
                 + "".join(f"if ({name}) {{" for name in names) + " call A " + "}" * 12)
        hit = run("search", "atool", *self.local).stdout
        self.assertIn(f"(+{12 - hit.count('switch_number')})", hit)
        self.assertLessEqual(hit.count("\n"), 3)
        explained = self.explain("w.wdl", "atool")
        self.assertCountEqual(re.findall(r"switch_number_\d+", " ".join(explained)), names)
        self.assertLessEqual(max(map(len, explained)), 100)

    def test_opposite_arms_are_said_to_be_in_different_rounds(self):
        self.wdl("input { Array[Boolean] xs }\n"
                 "scatter (x in xs) { if (x) { call A } if (!x) { call B } }")
        rounds = dict(re.findall(r"when (!?x) in round (\d) of the loop at line 4",
                                 "\n".join(self.explain("w.wdl", "atool", "btool"))))
        self.assertCountEqual(rounds, ["x", "!x"])
        self.assertCountEqual(rounds.values(), "12")

    def test_opposite_arms_are_said_to_be_in_different_calls(self):
        self.wdl("input { Boolean x }\nif (x) { call A } if (!x) { call B }", "top/parts/part.wdl")
        self.wdl("call part.part as one\ncall part.part as two", "top/w.wdl",
                 'import "parts/part.wdl"\n')
        text = "\n".join(self.explain("top/w.wdl", "atool", "btool"))
        self.assertCountEqual(re.findall(r"when !?x in (\w+)", text), ["one", "two"])
        self.assertIn("(in A, parts/part.wdl:4)", text)

    def test_a_value_that_is_decided_twice_is_not_shown_both_ways(self):
        self.wdl("input { Boolean on  Int i  Int j  Int k }\ncall Probe\n"
                 "if (on) { if (Probe.ok) { call A } if (!Probe.ok) { call B } }\n"
                 "if (i < j) { if (i < k) { call A as both } }", "part.wdl",
                 "task Probe { command {} output { Boolean ok = read_boolean('x') } }\n")
        self.wdl("call part.part as one { input: on = true, i = 1, j = 0 }\n"
                 "call part.part as two { input: on = true, i = 1, j = 0 }",
                 head='import "part.wdl"\n')
        text = "\n".join(self.explain("w.wdl", "atool", "btool"))
        self.assertIn("Probe.ok may differ between steps", text)
        self.assertNotIn("!", text)
        self.assertIn("i < j and i < k", "".join(self.explain("part.wdl", "both")))

    def test_the_generator_is_seeded_and_its_output_is_searchable(self):
        for name, seed in (("a", 1), ("b", 1), ("c", 2)):
            run("generate", self.folder / name, "--grammars", 50, "--topics", 2, "--seed", seed)
        a, b, c = ((self.folder / name / "part0000.bag").read_text() for name in "abc")
        self.assertEqual(a, b)
        self.assertNotEqual(a, c)
        self.assertEqual(run("index", self.folder / "a", *self.local).stderr, "")
        self.assertEqual(ask("status", *self.local)["workflowCount"], 50)
        query = (self.folder / "a" / "queries2.txt").read_text().split()[:2]
        hits = ask("search", *query, "--trees", 2, *self.local)["hits"]
        self.assertEqual([len(hit["trees"]) for hit in hits], [2] * 10)


if __name__ == "__main__":
    harness.main()
