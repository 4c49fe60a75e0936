"""The API as another language sees it."""

import time

import grpc

import harness

with harness.stubs():
    from wfsearch.v1 import indexer_pb2 as ipb
    from wfsearch.v1 import indexer_pb2_grpc, searcher_pb2_grpc
    from wfsearch.v1 import searcher_pb2 as spb

Code = grpc.StatusCode


def grammar(name, *keywords, reuses=(), **fields):
    body = [{"keyword": {"text": text}} for text in keywords] + [{"grammar": g} for g in reuses]
    return {"id": name, "rules": [{"head": "S", "body": body}], **fields}


class Api(harness.Case):
    def setUp(self):
        super().setUp()
        self.start_both()
        self.writer = indexer_pb2_grpc.IndexerStub(self.channel(self.indexer))
        self.reader = searcher_pb2_grpc.SearcherStub(self.channel(self.searcher))

    def put(self, *grammars, **fields):
        request = ipb.PutGrammarsRequest(grammars=grammars, **fields)
        return self.writer.PutGrammars(request).generation

    def search(self, query="", **fields):
        return self.reader.Search(spb.SearchRequest(query=query, **fields))

    def test_a_search_that_names_a_generation_sees_that_write(self):
        for i in range(30):
            generation = self.put(grammar("g", f"word{i}"))
            response = self.search(f"word{i}", min_generation=generation)
            self.assertEqual([hit.id for hit in response.hits], ["g"])

    def test_get_list_and_delete(self):
        self.put(grammar("user", "x", reuses=["part"]), grammar("part", "y"), grammar("z", "z"))
        stored = self.writer.GetGrammar(ipb.GetGrammarRequest(id="user"))
        self.assertEqual(self.put(stored), 1)
        first = self.writer.ListGrammars(ipb.ListGrammarsRequest(page_size=2))
        second = self.writer.ListGrammars(ipb.ListGrammarsRequest(page_token=first.next_page_token))
        self.assertEqual([g.id for g in [*first.grammars, *second.grammars]], ["part", "user", "z"])
        self.assertEqual(second.next_page_token, "")
        with self.refused(Code.FAILED_PRECONDITION, "'user'"):
            self.writer.DeleteGrammar(ipb.DeleteGrammarRequest(id="part"))
        self.writer.DeleteGrammar(ipb.DeleteGrammarRequest(id="user", etag=stored.etag))
        with self.refused(Code.NOT_FOUND, "user"):
            self.writer.GetGrammar(ipb.GetGrammarRequest(id="user"))

    def test_bad_requests_name_their_cause(self):
        for bad, cause in (({"id": "g"}, "no rules"), (grammar("", "x"), "id is empty"),
                           (grammar("a\nb", "x"), "control character"),
                           (grammar("g", "x", start="T"), "T is undefined"),
                           ({"id": "g", "rules": [{"head": "S", "probability": float("nan")}]},
                            "(0, 1]")):
            with self.refused(Code.INVALID_ARGUMENT, cause):
                self.put(grammar("fine", "x"), bad)
        self.assertEqual(self.writer.GetIndexerStatus(ipb.GetIndexerStatusRequest()).generation, 0)
        for fields, cause in (({"query": " "}, "no terms"), ({"page_size": -1}, "negative"),
                              ({"page_token": "x"}, "page token"), ({"ranking": 9}, "ranking")):
            with self.refused(Code.INVALID_ARGUMENT, cause):
                self.search(**{"query": "x", **fields})

    def test_an_import_that_breaks_off_commits_nothing(self):
        def messages():
            yield ipb.ImportFilesRequest(header={"source": "s"},
                                         files=[{"path": "a.bag", "content": b"S -> 'x'"}])
            time.sleep(0.2)
            raise OSError("the disk went away")

        with self.assertLogs("grpc"), self.assertRaises(grpc.RpcError):
            self.writer.ImportFiles(messages())
        time.sleep(0.2)
        self.assertEqual(self.put(grammar("g", "x")), 1)

    def test_a_deadline_ends_the_work(self):
        words = [f"w{i}" for i in range(32)]
        rules = [{"head": "S", "body": [{"variable": "S"}] * 2}]
        rules += [{"head": "S", "body": [{"keyword": {"text": word}}]} for word in words]
        generation = self.put({"id": "hard", "rules": rules})
        # Without a budget this would run for years, and a draining searcher would wait for it.
        patient = self.service("searcher", *self.indexer.where, "--work-budget", 10**18)
        stub = searcher_pb2_grpc.SearcherStub(self.channel(patient))
        request = spb.SearchRequest(query=" ".join(words), min_generation=generation)
        with self.refused(Code.DEADLINE_EXCEEDED):
            stub.Search(request, timeout=1)
        call = stub.Search.future(request)
        time.sleep(0.3)
        self.assertTrue(call.cancel())
        patient.stop()


if __name__ == "__main__":
    harness.main()
