"""The answers in tests/cases/grammars, through both services."""

import json
import math

import harness
from harness import CASES, batch, ids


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

    def test_every_row(self):
        self.start_both()
        for name in ("paper", "scores", "trees"):
            self.index(CASES / "grammars" / f"{name}.bag", "--namespace", name)
            where = [*self.searcher.where, "--namespace", name]
            lines = (CASES / "grammars" / f"{name}.jsonl").read_text().splitlines()
            rows = [json.loads(line) for line in lines]
            if scored := [row for row in rows if "best" in row]:
                self.check_scores(scored, "best", where)


if __name__ == "__main__":
    harness.main()
