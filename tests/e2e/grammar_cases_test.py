"""The answers in tests/cases/grammars, through both services."""

import json
import math

import harness
from harness import CASES, ask, batch, ids


def canonical(nodes, index=0):
    node = nodes[index]
    if "keyword" in node:
        return f"'{node['keyword'].casefold()}'"
    children = sorted(canonical(nodes, child) for child in node["children"])
    return f"{node['rule']}({' '.join(children)})"


class GrammarCases(harness.Case):
    def check_scores(self, rows, ranking, where):
        queries = [" ".join(f'"{term}"' for term in row["query"]) for row in rows]
        ranked = batch("search", queries, "-k", 1000, "--rank", ranking, *where)
        matched = batch("match", queries, *where)
        for row, response, matches in zip(rows, ranked, matched, strict=True):
            with self.subTest(query=row["query"], ranking=ranking):
                self.assertEqual(ids(matches), sorted(row[ranking]))
                self.assertCountEqual(ids(response), row[ranking])
                scores = [hit["score"] for hit in response["hits"]]
                self.assertEqual(scores, sorted(scores, reverse=True))
                for hit in response["hits"]:
                    self.assertFalse(hit["approximate"], hit)
                    if (wanted := row[ranking][hit["id"]]) is not None:
                        self.assertTrue(math.isclose(hit["score"], wanted, rel_tol=1e-6),
                                        (hit, wanted))

    def check_trees(self, row, where):
        trees = ask("explain", row["grammar"], *row["query"], "-k", row["k"], "--view", "full",
                    *where)["trees"]
        wanted = {text: probability for probability, text in row["trees"]}
        found = [canonical(tree["nodes"]) for tree in trees]
        self.assertEqual(len(set(found)), min(row["k"], len(wanted)))
        for tree, text, (probability, _) in zip(trees, found, row["trees"]):
            self.assertTrue(tree["proven"])
            self.assertIn(text, wanted)
            self.assertTrue(math.isclose(tree["probability"], probability, rel_tol=1e-6))
            self.assertTrue(math.isclose(wanted[text], probability, rel_tol=1e-6))

    def test_every_row(self):
        self.start_both()
        for name in ("paper", "scores", "trees"):
            self.index(CASES / "grammars" / f"{name}.bag", "--namespace", name)
            where = [*self.searcher.where, "--namespace", name]
            lines = (CASES / "grammars" / f"{name}.jsonl").read_text().splitlines()
            rows = [json.loads(line) for line in lines]
            if scored := [row for row in rows if "best" in row]:
                self.check_scores(scored, "best", where)
                self.check_scores(scored, "probability", where)
            for row in rows:
                if "trees" in row:
                    with self.subTest(grammar=row["grammar"], query=row["query"]):
                        self.check_trees(row, where)


if __name__ == "__main__":
    harness.main()
