"""`find`, through the client and the API."""

import grpc

import harness
from harness import ROOT, ask, ids, run

with harness.stubs():
    from wfsearch.v1 import searcher_pb2 as spb
    from wfsearch.v1 import searcher_pb2_grpc

PUBLIC = {"all_of": [{"any_of": [{"key": "visibility", "value": "public"}]}]}
PIPELINE = """
params.mapper = 'quickmap'
process QUICKMAP { script: "quickmap reads" }
process DEEPMAP { script: "deepmap reads" }
workflow {
    if (params.mapper == 'quickmap') QUICKMAP()
    if (params.mapper == 'deepmap') DEEPMAP()
}
"""


class Find(harness.Case):
    def add_pipeline(self, name, readme, *arguments):
        self.write(f"{name}/README.md", readme)
        self.write(f"{name}/nextflow.config", f"manifest.name = 'lab/{name}'")
        self.index(self.write(f"{name}/main.nf", PIPELINE).parent, "--prefix", f"{name}/",
                   *arguments)

    def test_a_hit_has_its_settings_or_its_conflict(self):
        self.start_both()
        self.add_pipeline("mapping", "# Mapping\n\nMaps the reads of \x1b[31m wombats.")
        where = self.searcher.where
        response = ask("find", "map", "wombets", "reads", "with", "deepmap", *where)
        self.assertEqual(ids(response), ["mapping/main.nf"])
        self.assertEqual(response["corrections"], [{"typed": "wombets", "used": "wombats"}])
        hit = response["hits"][0]
        self.assertEqual([(one["name"], one["value"]) for one in hit["settings"]],
                         [("mapper", "deepmap")])
        self.assertEqual((hit["settingsText"], hit["path"]), ("--mapper deepmap", "main.nf"))
        self.assertGreater(response["stats"]["engineMicros"], 0)
        self.assertRegex(ask("find", "quickmap", "deepmap", *where)["hits"][0]["conflict"],
                         "quickmap needs .*; deepmap needs ")
        text = run("find", "wombatts", "deepmap", "okapi", *where).stdout
        for part in ("Looked for wombats in place of wombatts.", "Nothing has okapi.",
                     "1. lab/mapping", "runs DEEPMAP with --mapper deepmap"):
            self.assertIn(part, text)
        self.assertNotIn("\x1b", text)
        self.index(self.write("other/main.nf", """
            process MAP { script: "deepmap x" }
            workflow { MAP() }""").parent, "--prefix", "other/")
        self.assertIn("runs deepmap (MAP) as shipped", run("find", "deepmap", *where).stdout)
        self.assertEqual(ids(ask("find", "reads", "-wombats", "-k1", *where)), [])

    def test_the_parts_of_a_pipeline_that_is_left_out_go_with_it(self):
        self.start_both()
        for name, readme in ("one", "On wombats."), ("two", "On okapis."):
            self.write(f"in/{name}/README.md", readme)
            self.write(f"in/{name}/nextflow.config", "")
            self.write(f"in/{name}/main.nf", "include { MID } from '../mid'\nworkflow { MID() }")
            self.write("in/mid.nf", "include { DEEPMAP } from './part'\nworkflow MID { DEEPMAP() }")
            self.write("in/part.nf", 'process P { script: "deepmap x" }\nworkflow DEEPMAP { P() }')
            self.index(self.folder / "in")
            found = ids(ask("find", "deepmap", "-wombats", *self.searcher.where))
            self.assertEqual(set(found),
                             {"two/main.nf", "part.nf#DEEPMAP"} if name == "two" else set())

    def test_of_a_pasted_paragraph_the_most_telling_words_count(self):
        self.start_both()
        common = " ".join(f"word{letter}{other}" for letter in "bcdfg" for other in "hjklmnpqrt")
        for name in "one", "two":
            self.add_pipeline(name, f"It has {common} in it.")
        self.add_pipeline("three", "It is on wombats.")
        unknown = " ".join(f"zzq{number}x" for number in range(1200))
        response = ask("find", f"{common} {unknown} wombats, with deepmap.", *self.searcher.where)
        self.assertEqual(len(response["words"]), 32)
        self.assertLessEqual({"wombats", "deepmap"}, set(response["words"]))
        self.assertEqual(response["hits"][0]["settingsText"], "--mapper deepmap")

    def test_a_site_adds_abbreviations(self):
        run("index", ROOT / "docs" / "examples", *self.local)
        self.assertEqual(ids(ask("find", "MGA", *self.local)), [])
        table = self.write("ours.txt", "MGA = metagenome assembly\n")
        self.assertEqual(ids(ask("find", "MGA", "--abbreviations", table, *self.local)),
                         ["metagenome-assembly.ga"])
        broken = self.write("broken.txt", "\nMGA\n")
        self.assertIn("broken.txt:2: expected SHORT = long form",
                      run("find", "x", "--abbreviations", broken, *self.local, expect=1).stderr)

    def test_pages_add_up_and_tokens_are_tied_to_their_query(self):
        self.start_both()
        self.index(ROOT / "docs" / "examples")
        stub = searcher_pb2_grpc.SearcherStub(self.channel(self.searcher))
        whole = stub.Find(spb.FindRequest(count_labels=["language"]))
        self.assertEqual((whole.total_size, whole.label_counts[0].value), (5, "galaxy"))
        request, paged = spb.FindRequest(page_size=3), []
        while not paged or request.page_token:
            response = stub.Find(request)
            paged += response.hits
            request.page_token = response.next_page_token
        self.assertEqual(paged, list(whole.hits))
        token = stub.Find(spb.FindRequest(page_size=1)).next_page_token
        with self.assertRaises(grpc.RpcError) as refusal:
            stub.Find(spb.FindRequest(query="fastp", page_token=token))
        self.assertEqual(refusal.exception.code(), grpc.StatusCode.INVALID_ARGUMENT)

    def test_hidden_workflows_change_no_response(self):
        self.start_both()
        stub = searcher_pb2_grpc.SearcherStub(self.channel(self.searcher))

        def everything():
            responses = [stub.Find(spb.FindRequest(query=query, filter=PUBLIC,
                                                   count_labels=["visibility"]))
                         for query in ("", "reads deepmap", "secretword", "secretwort", "GWR")]
            for response in responses:
                response.ClearField("generation")
                response.stats.ClearField("engine_micros")
            return responses

        self.add_pipeline("open", "For giant wombat reads.", "--label", "visibility=public")
        before = everything()
        self.assertEqual(len(before[1].hits), 1)
        secret = "A secretword on giant wombat reads (GWR)."
        self.add_pipeline("hidden", secret, "--label", "visibility=private")
        self.add_pipeline("abroad", secret, "--namespace", "b", "--label", "visibility=public")
        self.assertEqual(len(ask("find", "GWR", *self.searcher.where)["hits"]), 2)
        self.assertEqual(everything(), before)


if __name__ == "__main__":
    harness.main()
