"""What repositories say of themselves, through the client and the API."""

import json
import shutil

import grpc

import harness
from harness import ask, ids, run

with harness.stubs():
    from wfsearch.v1 import indexer_pb2, indexer_pb2_grpc


def wdl(meta):
    return f"version 1.0\nworkflow w {{ meta {{ {meta} }} call t }}\ntask t {{ command {{}} }}\n"


class Folder(harness.Case):
    def setUp(self):
        super().setUp()
        self.write("in/moss/count.wdl", wdl("author: 'Ada Moss, Bo Fern' license: 'MIT'"))
        self.write("in/moss/README.md", "# Moss\n\nIt counts the *spores* in soil.\n\nUse a sieve.")
        self.write("in/moss/.github/.dockstore.yml",
                   "workflows:\n- primaryDescriptorPath: /count.wdl\n")
        self.write("in/moss/.github/other.yml", "a: b")
        self.write("in/fern/weigh.wdl", wdl("author: 'Bo Fern'"))
        run("index", self.folder / "in", *self.local)

    def about(self, *where):
        return ask("show", "moss/count.wdl", *(where or self.local))["about"]

    def test_show_prints_it_and_stays_a_grammar(self):
        self.assertEqual(self.about(), {
            "link": "", "family": "",
            "role": "ROLE_ENTRY", "summary": "It counts the spores in soil.",
            "prose": "Moss\nUse a sieve.",
            "facets": [{"key": "author", "value": "Ada Moss"},
                       {"key": "author", "value": "Bo Fern"}, {"key": "license", "value": "MIT"}]})
        shown = run("show", "moss/count.wdl", *self.local).stdout
        self.assertIn("# role: entry\n# summary: It counts the spores in soil.\n"
                      "# author: Ada Moss\n", shown)
        run("delete", "moss/count.wdl", *self.local)
        run("index", self.write("again/shown.bag", shown), *self.local)

    def test_prose_satisfies_no_term(self):
        self.assertEqual(ids(ask("search", "sieve", *self.local)), [])

    def test_facets_filter_and_count_unless_a_label_has_their_key(self):
        def having(author):
            return ids(ask("match", "tool=t", "--filter", f"author={author}", *self.local))

        def counts():
            counted = ask("search", "tool=t", "--count", "author", *self.local)["labelCounts"]
            return {count["value"]: count["count"] for count in counted}

        self.assertEqual(having("Bo Fern"), ["fern/weigh.wdl", "moss/count.wdl"])
        self.assertEqual(having("Ada Moss"), ["moss/count.wdl"])
        self.assertEqual(counts(), {"Bo Fern": 2, "Ada Moss": 1})
        self.assertEqual(ask("show", "moss/count.wdl", *self.local)["labels"], {"language": "wdl"})
        run("index", self.folder / "in", "--label", "author=lab", *self.local)
        self.assertEqual(having("Bo Fern"), [])
        self.assertEqual(having("lab"), ["fern/weigh.wdl", "moss/count.wdl"])
        self.assertEqual(counts(), {"lab": 2})

    def test_of_hidden_folders_only_the_listing_is_stored(self):
        export = run("export", *self.local).stdout
        self.assertIn("moss/.github/.dockstore.yml", export)
        self.assertNotIn("other.yml", export)
        shutil.rmtree(self.folder / "in/moss/.github")
        run("index", self.folder / "in", "--prune", *self.local)
        self.assertEqual(self.about()["role"], "ROLE_UNSPECIFIED")

    def test_a_broken_listing_is_one_warning(self):
        self.write("in/.dockstore.yml", "workflows: [")
        self.write("in/fern/weigh.wdl", wdl(""))
        self.write("in/fern/sort.wdl", wdl(""))
        self.assertEqual(run("index", self.folder / "in", *self.local).stderr.count("warning"), 1)

    def test_it_survives_an_export_with_or_without_its_files(self):
        lines = run("export", *self.local).stdout.splitlines()
        records = [r for r in map(json.loads, lines) if not {"file", "source"} & r.keys()]
        for record in records:
            record.get("grammar", {}).pop("source", None)
        bare = map(json.dumps, records)
        for name, kept in (("whole", lines), ("bare", bare)):
            restored = ["--data", self.folder / name]
            run("restore", self.write(f"{name}.jsonl", "\n".join(kept)), *restored)
            self.assertEqual(self.about(*restored), self.about())


class Api(harness.Case):
    def setUp(self):
        super().setUp()
        self.stub = indexer_pb2_grpc.IndexerStub(self.channel(indexer := self.service("indexer")))
        harness.eventually(indexer.is_ready)

    def put(self, **about):
        rules = [{"head": "S", "body": [{"keyword": {"text": "x"}}]}]
        self.stub.PutGrammars(indexer_pb2.PutGrammarsRequest(
            grammars=[{"id": "g", "rules": rules, "about": about}]))

    def test_facets_are_sorted_and_lists_leave_the_prose_out(self):
        self.put(summary="One", prose="Two\nThree",
                 facets=[{"key": "topic", "value": value} for value in "bab"])
        about = self.stub.GetGrammar(indexer_pb2.GetGrammarRequest(id="g")).about
        self.assertEqual((about.prose, [f.value for f in about.facets]), ("Two\nThree", ["a", "b"]))
        listed, = self.stub.ListGrammars(indexer_pb2.ListGrammarsRequest()).grammars
        self.assertEqual((listed.about.summary, listed.about.prose), ("One", ""))

    def test_a_bad_one_is_refused_with_its_cause(self):
        for about, cause in (
                ({"role": 9}, "role is unknown"),
                ({"summary": "a" * 1025}, "summary is longer than the limit of 1024"),
                ({"summary": "a\nb"}, "summary is not one line"),
                ({"prose": "a" * 60001}, "prose is longer than the limit of 60000"),
                ({"facets": [{"key": "topic"}]}, "facet value is empty"),
                ({"facets": [{"key": "k", "value": str(i)} for i in range(257)]}, "more facets")):
            with self.refused(grpc.StatusCode.INVALID_ARGUMENT, cause):
                self.put(**about)


if __name__ == "__main__":
    harness.main()
