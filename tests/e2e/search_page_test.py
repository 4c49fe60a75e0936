"""What a platform's search page needs, and what it must never see."""

import grpc

import harness
from harness import ROOT, ask, ids, run

with harness.stubs():
    from wfsearch.v1 import searcher_pb2 as spb
    from wfsearch.v1 import searcher_pb2_grpc

Code = grpc.StatusCode
PUBLIC = {"all_of": [{"any_of": [{"key": "visibility", "value": "public"}]}]}


class SearchPage(harness.Case):
    def setUp(self):
        super().setUp()
        self.start_both("--shared-sources", "part,open")
        self.stub = searcher_pb2_grpc.SearcherStub(self.channel(self.searcher))

    def add(self, name, text, *arguments):
        self.index(self.write(f"{name}/{name}.bag", text), "--source", name, *arguments)

    def test_the_client_explains_a_miss_and_offers_words(self):
        self.index(ROOT / "docs" / "examples")
        where = self.searcher.where
        self.assertIn("megahit needs Assembler == MEGAHIT; metaspades needs Assembler == metaSP",
                      run("search", "tool=megahit", "quast", "tool=metaspades", *where).stdout)
        self.assertIn("OMIM needs rule r9 of Lookup; PubMed needs rule r10 of Lookup",
                      run("search", "OMIM", "PubMed", *where).stdout)
        self.assertIn("Did you mean tool=bwa_mem?", run("search", "tool=bwa_mme", *where).stdout)
        self.assertEqual(run("complete", "tool=f", "--filter", "language=galaxy", *where).stdout,
                         "tool=fastp\t3\ntool=fastqc\t2\ntool=freebayes\t1\n")
        counted = ask("search", "fastp|OMIM", "--count", "language", "-k", 1, *where)
        self.assertEqual((counted["totalSize"], counted["labelCounts"]),
                         (4, [{"key": "language", "value": "galaxy", "count": 3},
                              {"key": "language", "value": "bag", "count": 1}]))
        self.assertEqual(ids(ask("search", "fastp", "OR", "OMIM", "--filter", "language!=galaxy",
                                 "-k", 1, *where)), ["disease"])
        users = ask("used-by", "variant-calling.ga#fastqc", "--scope", "all", *where)["users"]
        self.assertEqual([(user["workflow"]["id"], user["direct"]) for user in users],
                         [("variant-calling.ga", False),
                          ("variant-calling.ga#Read clean-up", True)])

    def everything(self):
        """Every kind of response, as a caller who may see only public workflows."""
        responses = []

        def call(method, request):
            try:
                response = method(request)
                for varying in ("generation", "stats"):
                    if varying in response.DESCRIPTOR.fields_by_name:
                        response.ClearField(varying)
                responses.append(str(response))
            except grpc.RpcError as error:
                responses.append(f"{error.code()} {error.details()}")

        for query in ("common", "left right", "secretword", "secretwore", "sec*", "lent"):
            for ranking in (spb.RANKING_BEST, spb.RANKING_PROBABILITY):
                call(self.stub.Search, spb.SearchRequest(
                    query=query, filter=PUBLIC, scope=spb.SCOPE_ALL, ranking=ranking, page_size=1,
                    trees_per_hit=2, max_near_misses=5, count_labels=["owner", "visibility"]))
            call(self.stub.Match, spb.MatchRequest(query=query, filter=PUBLIC))
            call(self.stub.Explain, spb.ExplainRequest(id="hidden", query=query, filter=PUBLIC))
        for prefix in ("", "s", "comm"):
            call(self.stub.Complete, spb.CompleteRequest(prefix=prefix, filter=PUBLIC))
        for name in ("open", "part", "hidden"):
            call(self.stub.ListUsers, spb.ListUsersRequest(id=name, filter=PUBLIC))
        return responses

    def test_hidden_workflows_and_other_namespaces_change_no_response(self):
        self.add("part", "%grammar part\nS -> 'lent'", "--label", "visibility=private")
        self.add("open", "%grammar open\nS -> 'common' @part A [0.1] | [0.9]\n"
                         "A -> 'left' | 'right'", "--label", "visibility=public")
        before = self.everything()
        self.assertIn('keyword: "lent"', "".join(before))
        self.assertIn("left needs", "".join(before))
        hidden = "%grammar hidden\nS -> 'common' 'secretword' 'lent' A\nA -> 'left' | 'right'"
        self.add("hidden", hidden + " @open", "--label", "visibility=private", "--label", "owner=o")
        self.add("abroad", hidden, "--namespace", "other", "--label", "visibility=public")
        self.assertEqual(ids(ask("match", "secretword", *self.searcher.where)), ["hidden"])
        self.assertEqual(self.everything(), before)

    def test_pages_add_up_and_survive_a_write(self):
        self.add("many", "".join(f"%grammar g{i}\nS -> 'x' 'y' [0.{i % 4 + 1}] | [0.{9 - i % 4}]\n"
                                 for i in range(23)))
        for ranking in (spb.RANKING_BEST, spb.RANKING_PROBABILITY):
            request = spb.SearchRequest(query="x y", ranking=ranking, page_size=100)
            whole = [hit.id for hit in self.stub.Search(request).hits]
            request.page_size = 5
            paged = []
            while not paged or request.page_token:
                response = self.stub.Search(request)
                paged += [hit.id for hit in response.hits]
                request.page_token = response.next_page_token
                self.add(f"early{ranking}{len(paged)}", "S -> 'x' 'y'")
            self.assertEqual(paged, whole)
            run("delete", *(name for name in ids(ask("match", "x", *self.searcher.where))
                            if name.startswith("early")), *self.indexer.where)
            self.add("sync", f"S -> 'z{ranking}'")
        token = self.stub.Search(request).next_page_token
        with self.refused(Code.INVALID_ARGUMENT, "another request"):
            self.stub.Search(spb.SearchRequest(query="x", page_token=token))

    def test_thirty_two_terms_pass_and_more_or_harder_is_refused(self):
        words = [f"w{i}" for i in range(33)]
        self.add("easy", "S -> " + " ".join(f"V{w}" for w in words) + "\n" +
                 "".join(f"V{w} -> '{w}' [0.2] | [0.8]\n" for w in words))
        hit, = self.stub.Search(spb.SearchRequest(query=" ".join(words[:32]), trees_per_hit=1)).hits
        self.assertAlmostEqual(hit.score * 4**32, 1)
        with self.refused(Code.INVALID_ARGUMENT, "limit of 32"):
            self.stub.Search(spb.SearchRequest(query=" ".join(words)))
        self.add("hard", "S -> S S | " + " | ".join(f"'{w}'" for w in words))
        with self.refused(Code.RESOURCE_EXHAUSTED, "work budget"):
            self.stub.Search(spb.SearchRequest(query=" ".join(words[:32])))

    def test_structured_terms_have_no_operators(self):
        self.add("odd", "S -> 'a|b' 'tool:x*'")
        terms = [{"alternatives": [{"text": "nothing"}, {"text": "a|b"}]},
                 {"alternatives": [{"text": "tool:", "form": "FORM_PREFIX"}]}]
        self.assertEqual(len(self.stub.Search(spb.SearchRequest(terms=terms)).hits), 1)


if __name__ == "__main__":
    harness.main()
