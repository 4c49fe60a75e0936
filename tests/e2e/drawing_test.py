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
