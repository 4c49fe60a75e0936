"""The API over HTTP: the same answers as gRPC, within a fixed filter and limits."""

import concurrent.futures
import contextlib
import http.client
import json
import resource
import socket
import unittest

import grpc
from google.protobuf import json_format

import harness
from harness import ROOT, eventually, has_ipv6, ids, run
from web import Server

with harness.stubs():
    from wfsearch.v1 import searcher_pb2 as spb
    from wfsearch.v1 import searcher_pb2_grpc

METHODS = spb.DESCRIPTOR.services_by_name["Searcher"].methods_by_name
EXAMPLES = ROOT / "docs" / "examples"
ASSEMBLY = "metagenome-assembly.ga"
HALF_SENT = b"POST /v1/find HTTP/1.1\r\nContent-Length: 9\r\n\r\n{"
REQUESTS = {
    "Find": [{"query": "metaspades metabat2"}, {"query": "megahit metaspades asembly zzzz"},
             {"countLabels": ["language", "topic"], "pageSize": 2}, {"query": "größe"}],
    "Search": [{"query": "fastp|OMIM", "treesPerHit": 2, "view": "VIEW_FULL"},
               {"query": "megahit metaspades", "maxNearMisses": 2}, {"query": "größe"}],
    "Match": [{"query": "fastp", "page_size": 1}],
    "Explain": [{"id": "disease", "query": "OMIM", "view": "VIEW_FULL"}],
    "Inspect": [{"id": ASSEMBLY, "tools": ["metaspades"]}],
    "Complete": [{"prefix": "f"}],
    "ListUsers": [{"id": "odd"}],
    "GetSearcherStatus": [{}],
}


def timeless(answer):
    return {name: value for name, value in answer.items() if name != "stats"}


class Http(harness.Case):
    def serve_examples(self, *arguments):
        self.start_both()
        self.index(EXAMPLES)
        self.index(self.write("odd.bag", "%grammar odd\nS -> 'größe \"😀\" </b>'\n"
                                         "%grammar user\nS -> @odd\n"))
        return Server(self, *self.searcher.where, *arguments)

    def test_every_call_answers_as_it_does_over_grpc(self):
        server = self.serve_examples()
        stub = searcher_pb2_grpc.SearcherStub(self.channel(self.searcher))
        self.assertEqual(set(REQUESTS), set(METHODS))
        for name, requests in REQUESTS.items():
            for request in requests:
                message = getattr(spb, METHODS[name].input_type.name)()
                expected = json_format.MessageToDict(
                    getattr(stub, name)(json_format.ParseDict(request, message)),
                    including_default_value_fields=True)
                status, answer = server.post(name, request)
                self.assertEqual((status, timeless(answer)), (200, timeless(expected)))
                self.assertGreater(len(json.dumps(timeless(answer))), 60, request)

    def test_answers_have_only_the_types_that_the_json_writer_knows(self):
        types = [method.output_type for method in METHODS.values()]
        for message in types:
            self.assertEqual(message.file.package, "wfsearch.v1")
            if message.GetOptions().map_entry:
                self.assertEqual(message.fields[0].type, message.fields[0].TYPE_STRING)
            for field in message.fields:
                self.assertNotEqual(field.type, field.TYPE_BYTES, field.full_name)
                if field.message_type and field.message_type not in types:
                    types.append(field.message_type)

    def test_inspect_says_what_the_chosen_tools_rule_out(self):
        server = self.serve_examples()

        def inspect(*tools):
            answer = server.post("inspect", {"id": ASSEMBLY, "tools": tools})[1]
            return answer, {tool["name"].lower(): None if tool["ruledOut"] else tool["changes"]
                            for tool in answer["tools"]}

        _, changes = inspect()
        self.assertEqual([changes[name] for name in ("megahit", "metaspades", "metabat2")],
                         [0, 1, 1])
        answer, changes = inspect("MetaSPAdes", "absent")
        self.assertEqual([changes[name] for name in ("megahit", "metaspades", "metabat2")],
                         [None, 1, 2])
        self.assertEqual([(one["name"], one["value"]) for one in answer["workflow"]["settings"]],
                         [("Assembler", "metaSPAdes")])
        self.assertIn("Assembler", inspect("megahit", "metaspades")[0]["workflow"]["conflict"])

    def test_failures_have_http_codes_and_name_their_cause(self):
        server = self.serve_examples()
        for method, request, code, cause in [
                ("search", {"query": ""}, 400, "term"), ("find", {"qery": "x"}, 400, "qery"),
                ("find", [1], 400, "FindRequest"), ("inspect", {"id": "no"}, 404, "'no'"),
                ("inspect", {"id": ASSEMBLY, "tools": ["x"] * 32}, 400, "31"),
                ("put-grammars", {}, 404, "no such method; it has Find, Search"),
                ("x" * 5000, {}, 404, "no such"),
                ("find", {"query": "x" * 2**20}, 413, "1 MiB")]:
            status, answer = server.post(method, request)
            self.assertEqual(status, code, answer)
            self.assertIn(cause, answer["message"])
        self.assertEqual(server.send("POST", "/v1/find", b'{"query":"\xff"}').status, 400)
        self.assertEqual(server.send("GET", "/v1/find").status, 405)
        self.assertEqual(server.send("GET", "/../CMakeLists.txt").status, 404)
        policy = server.send("GET", "/?q=x").getheader("Content-Security-Policy")
        self.assertIn("default-src 'none'; script-src 'self';", policy)
        self.searcher.stop()
        self.assertEqual(server.post("find", {}), (503, {
            "code": grpc.StatusCode.UNAVAILABLE.value[0], "status": "UNAVAILABLE",
            "message": "the searcher cannot be reached"}))
        self.searcher.start()
        eventually(lambda: server.post("find", {})[0] == 200)

    def test_the_fixed_filter_holds_on_every_route(self):
        self.start_both("--shared-sources", "a")
        self.index(self.write("a/a.bag", "%grammar open\nS -> 'sequence'\n"), "--label", "see=all",
                   "--source", "a")
        self.index(self.write("b/b.bag", "%grammar secret\nS -> 'sequence' 'secretly' @open\n"),
                   "--label", "see=few")
        self.index(self.write("c.bag", "%grammar secret\nS -> 'sequence'\n"),
                   "--label", "see=all", "--namespace", "other")
        everything = Server(self, *self.searcher.where)
        public = Server(self, *self.searcher.where, "--filter", "see=all", "--namespace", "default")
        query = {"query": "sequence"}
        requests = {"Find": query, "Search": query, "Match": query,
                    "Explain": {"id": "secret", **query, "view": "VIEW_FULL"},
                    "Inspect": {"id": "secret"}, "Complete": {"prefix": "se"},
                    "ListUsers": {"id": "open"}}
        self.assertEqual({*requests, "GetSearcherStatus"}, set(METHODS))
        few = {"key": "see", "value": "few"}
        filters = [{}, {"allOf": []}, {"allOf": [{"anyOf": [few]}]}, {"noneOf": []},
                   {"allOf": [{"anyOf": [few, {"key": "see", "value": "all"}]}]}]
        for name, request in requests.items():
            self.assertIn("secret", json.dumps(everything.post(name, request)[1]), name)
            for wider in filters:
                status, answer = public.post(name, {**request, "filter": wider})
                if request.get("id") == "secret":
                    self.assertEqual(status, 404, name)
                else:
                    self.assertNotIn("secret", json.dumps(answer), name)
            self.assertEqual(public.post(name, {**request, "namespace": "other"})[0], 403)
        self.assertEqual(ids(public.post("find", query)[1]), ["open"])
        # It would count what is hidden.
        self.assertEqual(public.post("get-searcher-status", {})[0], 403)

    def test_a_callers_token_takes_the_place_of_the_servers_own(self):
        good = "a-token-for-this-test"
        self.indexer = self.service("indexer")
        searcher = self.service("searcher", *self.indexer.where,
                                "--tokens", self.write("tokens", f"{good} read default\n"))
        own = ["--token-file", self.write("token", good)]
        eventually(lambda: searcher.is_ready(*own))
        bare, trusted = Server(self, *searcher.where), Server(self, *searcher.where, *own)
        self.assertEqual([server.post("find", {}, **headers)[0] for server in (bare, trusted)
                          for headers in ({}, {"Authorization": f"Bearer {good}"},
                                          {"Authorization": "Bearer another"})],
                         [401, 200, 401, 200, 200, 401])
        self.assertEqual(trusted.post("find", {"namespace": "other"})[0], 403)

    def test_a_data_folder_is_served_as_it_changes(self):
        run("index", self.write("a.bag", "%grammar a\nS -> 'word'\n"), *self.local)
        server = Server(self, *self.local)
        self.assertEqual(ids(server.post("match", {"query": "word"})[1]), ["a"])
        run("index", self.write("b.bag", "%grammar b\nS -> 'word'\n"), *self.local)
        eventually(lambda: ids(server.post("match", {"query": "word"})[1]) == ["a", "b"])
        taken = run("serve", *self.local, "--listen", "%s:%d" % server.address, expect=1)
        self.assertIn("cannot listen", taken.stderr)

    def connect(self, server, start):
        peer = self.enterContext(socket.create_connection(server.address, 60))
        peer.sendall(start)
        return peer

    def test_slow_and_surplus_calls_are_turned_away(self):
        run("index", EXAMPLES, *self.local)
        patient = Server(self, *self.local, "--max-connections", 1, "--timeout", 600)
        first = self.connect(patient, HALF_SENT[:-3] + b"Expect: 100-continue\r\n\r\n")
        self.assertIn(b" 100 ", first.recv(4096))
        # It keeps its place only for a second.
        self.assertIn(patient.post("find", {})[0], (503, 200))
        eventually(lambda: patient.post("find", {})[0] == 200)
        self.assertEqual(first.recv(4096), b"")
        slow = self.connect(Server(self, *self.local, "--timeout", 1), HALF_SENT)
        self.assertIn(b"too slow", slow.makefile("rb").read())

    def test_calls_in_hand_are_limited(self):
        self.start_both()
        server = Server(self, *self.searcher.where, "--max-connections", 1)
        with concurrent.futures.ThreadPoolExecutor() as pool:
            calls = [pool.submit(server.post, "find", {"minGeneration": 1}) for _ in "ab"]
            self.assertEqual(next(concurrent.futures.as_completed(calls)).result()[0], 503)
            self.assertEqual(server.send("GET", "/healthz").status, 200)
            self.index(EXAMPLES)
            self.assertEqual(sorted(call.result()[0] for call in calls), [200, 503])

    def test_half_sent_requests_keep_no_one_out(self):
        run("index", EXAMPLES, *self.local)
        server = Server(self, *self.local, "--timeout", 600)
        with contextlib.ExitStack() as peers:
            for start in [HALF_SENT, b"GET / HTTP/1.1\r\nHo"] * 420:
                peers.enter_context(socket.create_connection(server.address, 60)).sendall(start)
            self.assertEqual(server.send("GET", "/healthz").status, 200)
            eventually(lambda: server.post("find", {})[0] == 200)

    def test_long_and_odd_requests_are_answered(self):
        def unlimited():
            most = resource.getrlimit(resource.RLIMIT_STACK)[1]
            if not harness.SANITIZED:
                resource.setrlimit(resource.RLIMIT_STACK, (most, most))

        run("index", EXAMPLES, *self.local)
        server = Server(self, *self.local, preexec_fn=unlimited)
        indexer = self.service("indexer", "--metrics", "127.0.0.1:0", preexec_fn=unlimited)
        metrics = http.client.HTTPConnection(indexer.logged("metrics"), timeout=60)
        self.addCleanup(metrics.close)
        for headers in {"Range": "bytes=" + "1" * 8000 + "-"}, {"Cookie": "a=" + "b" * 9000}:
            self.assertEqual(server.send("GET", "/", None, headers).status, 200)
            metrics.request("GET", "/metrics", None, headers)
            self.assertIn(b"wfsearch_ready", metrics.getresponse().read())
        self.assertEqual(server.send("GET", "/?q=what?&x=why?").status, 200)
        self.assertEqual(server.send("GET", "/", None, {"Cookie": "b" * 70_000}).status, 431)

    def test_a_body_is_never_read_as_a_request(self):
        run("index", EXAMPLES, *self.local)
        server = Server(self, *self.local)
        inner = b"GET /healthz HTTP/1.1\r\n\r\n"
        sized = b"Content-Length: %d" % len(inner)
        for start, header in ((b"POST /" + b"x" * 200, sized), (b"GET /", sized),
                              (b"POST /v1/find", b"Transfer-Encoding: gzip")):
            peer = self.connect(server, b"%s HTTP/1.1\r\n%s\r\n\r\n%s" % (start, header, inner))
            peer.sendall(b"HEAD /none HTTP/1.1\r\nConnection: close\r\n\r\n")
            self.assertNotIn(b"\r\n\r\nok\n", peer.makefile("rb").read(), start)

    def test_on_loopback_only_its_own_names_are_answered(self):
        run("index", EXAMPLES, *self.local)
        server = Server(self, *self.local)
        for host, code in (("localhost:80", 200), ("[::1]", 200), ("site.test", 403),
                           ("127.0.0.1.site.test:7410", 403)):
            self.assertEqual([server.post("find", {}, Host=host)[0],
                              server.send("GET", "/", None, {"Host": host}).status], [code] * 2)
        proxied = Server(self, *self.local, "--allow-host", "site.test")
        self.assertEqual(proxied.post("find", {}, Host="Site.test:8443")[0], 200)

    def test_it_drains(self):
        run("index", EXAMPLES, *self.local)
        server = Server(self, *self.local)
        begun = self.connect(server, b"GET /healthz HTTP/1.1\r\n\r\n" + HALF_SENT)
        self.assertIn(b" 200 ", begun.recv(4096))
        server.process.terminate()
        with self.assertRaises(ConnectionError):
            eventually(lambda: socket.create_connection(server.address).close())
        begun.sendall(b"       }")
        self.assertIn(ASSEMBLY.encode(), begun.makefile("rb").read())

        server = Server(self, *self.local, "--drain-seconds", 5)
        server.process.terminate()
        eventually(lambda: server.send("GET", "/readyz").status == 503)
        answer = server.send("POST", "/v1/find", "{}")
        self.assertEqual((answer.status, answer.getheader("Connection")), (200, "close"))

    @unittest.skipUnless(has_ipv6(), "loopback has no IPv6 address")
    def test_ipv6(self):
        run("index", EXAMPLES, *self.local)
        server = Server(self, *self.local, listen="[::1]:0")
        self.assertEqual(ids(server.post("find", {"query": "metabat2"})[1]), [ASSEMBLY])


if __name__ == "__main__":
    harness.main()
