"""The API as another language sees it."""

import contextlib
import time

import grpc

import harness
from api import ApiCase, grammar, ipb, searcher_pb2_grpc, spb
from workflows import caller, pipeline

Code = grpc.StatusCode


class Api(ApiCase):
    def setUp(self):
        super().setUp()
        self.start_both()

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

    def test_an_import_with_a_message_that_cannot_be_read_commits_nothing(self):
        self.send("s", [("old.bag", "S -> 'x'", {})])
        first = ipb.ImportFilesRequest(header={"source": "s", "delete_other_files": True},
                                       files=[{"path": "new.bag", "content": b"S -> 'x'"}])
        wrong = ipb.ImportFilesRequest(files=[{"path": "WRONG"}]).SerializeToString()
        large = ipb.ImportFilesRequest(files=[{"content": bytes(65 << 20)}]).SerializeToString()
        send = self.channel(self.indexer).stream_unary("/wfsearch.v1.Indexer/ImportFiles")
        with self.refused(Code.INVALID_ARGUMENT, "UTF-8"):
            send(iter([first.SerializeToString(), wrong.replace(b"W", b"\xff")]))
        for _ in range(8):
            with self.refused(Code.RESOURCE_EXHAUSTED):
                send(iter([first.SerializeToString(), large]))
        self.assertEqual(self.put(grammar("last", "x")), 2)
        self.assertEqual(self.found("x"), ["last", "old.bag"])

    def test_a_put_that_passed_its_deadline_never_lands_on_a_newer_one(self):
        words = [f"word{number}" for number in range(10_000 if harness.SANITIZED else 200_000)]
        names = [f"within{seconds}" for seconds in (0.05, 0.1, 0.2, 0.4)]
        for name in names:
            large = ipb.PutGrammarsRequest(grammars=[grammar(name, *words)])
            with contextlib.suppress(grpc.RpcError):
                self.writer.PutGrammars(large, timeout=float(name.removeprefix("within")))
            self.put(grammar(name, "newer"))
        # A stop waits for the calls in hand.
        self.indexer.stop()
        self.assertEqual(harness.ids(harness.ask("match", "newer", "--data", self.indexer.data)),
                         sorted(names))

    def test_a_config_that_is_saved_before_its_workflow_counts(self):
        script = "process ALIGN { script: 'x' }\nworkflow { if (params.align) { ALIGN() } }"
        self.send("lab", [("nextflow.config", "params.align = false", {})])
        self.send("lab", [("main.nf", script, {})])
        stored = self.writer.ListFiles(ipb.ListFilesRequest(source="lab")).files
        self.assertEqual([file.path for file in stored], ["main.nf", "nextflow.config"])
        [hit] = self.search("tool=ALIGN", min_generation=self.generation).hits
        self.assertEqual(hit.score, 0.5)

    def test_every_kind_of_page_fits_what_clients_accept(self):
        labels = {f"key{number}": "v" * 250 for number in range(20)}
        names = [f"{number:04}.bag" for number in range(1000)]
        self.put(grammar("part", "y"))
        self.send("s", [(name, "S -> 'wombat' @part", labels) for name in names])
        query = {"query": "wombat", "min_generation": self.generation}
        for call, request, listed in (
                (self.reader.Match, spb.MatchRequest(**query), lambda page: page.hits),
                (self.reader.Search, spb.SearchRequest(**query), lambda page: page.hits),
                (self.reader.Find, spb.FindRequest(**query), lambda page: page.hits),
                (self.reader.ListUsers, spb.ListUsersRequest(id="part"),
                 lambda page: [user.workflow for user in page.users]),
                (self.writer.ListGrammars, ipb.ListGrammarsRequest(),
                 lambda page: [one for one in page.grammars if one.source]),
                (self.writer.ListFiles, ipb.ListFilesRequest(source="s"), lambda page: page.files)):
            request.page_size, seen = 10000, []
            while not seen or request.page_token:
                page = call(request)
                seen += [getattr(one, "id", None) or one.path for one in listed(page)]
                request.page_token = page.next_page_token
            self.assertEqual(seen, names, type(request))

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

    def test_a_workflow_keeps_its_parts_when_another_source_takes_their_ids(self):
        self.start_both()

        def take(source, program, own, name):
            files = pipeline(program) | {own: caller(name)}
            self.assertEqual(self.send(source, [(*file, {}) for file in files.items()],
                                       take_over_ids=True), [])

        def check(bwa, star):
            self.assertEqual([sorted(self.found(f"tool={program}")) for program in ("bwa", "star")],
                             [bwa, star])

        take("first", "bwa", "own.wdl", "Own")
        take("second", "star", "new.wdl", "New")
        check(["own.wdl"], ["main.wdl", "new.wdl"])
        take("first", "bwa", "own.wdl", "Renamed")
        check(["main.wdl", "own.wdl"], ["new.wdl"])
        export = self.write("export.jsonl", harness.run("export", *self.indexer.where).stdout)
        self.start_both()
        self.generation = int(harness.ask("restore", export, *self.indexer.where)["generation"])
        check(["main.wdl", "own.wdl"], ["new.wdl"])
        self.generation = self.writer.DeleteSource(ipb.DeleteSourceRequest(name="first")).generation
        check([], ["new.wdl"])
        take("second", "star", "new.wdl", "New")
        self.assertNotIn("kept", harness.run("list", "--scope", "all", *self.indexer.where).stdout)

    def test_trees_come_in_pages(self):
        self.start_both()
        choices = "".join(f"C{n} -> '{'a' * 900}{n}' | '{'b' * 900}{n}'\n" for n in range(10))
        self.send("s", [("big.bag", f"S -> 'x' {' '.join(f'C{n}' for n in range(10))}\n{choices}",
                         {})])
        [hit] = self.search("x", trees_per_hit=900, view="VIEW_FULL",
                            min_generation=self.generation).hits
        page = self.reader.Explain(
            spb.ExplainRequest(id="big.bag", query="x", max_trees=900, view="VIEW_FULL"))
        self.assertTrue(hit.more_trees and page.next_page_token)
        self.assertLess(max(hit.ByteSize(), page.ByteSize()), (3 << 20) + 1000)
        whole = harness.ask("explain", "big.bag", "x", "-k", 900, "--view", "full",
                            *self.searcher.where)
        self.assertEqual((len(set(map(str, whole["trees"]))), whole["terms"]), (900, ["x"]))


if __name__ == "__main__":
    harness.main()
