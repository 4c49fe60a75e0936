"""Who is let in, what is refused, and what an operator sees."""

import json
import os
import re
import resource
import signal
import subprocess
import unittest
import urllib.request

import grpc

import harness
from harness import ask, eventually, fails, has_ipv6, ids, run

with harness.stubs():
    from wfsearch.v1 import indexer_pb2 as ipb
    from wfsearch.v1 import indexer_pb2_grpc, searcher_pb2_grpc
    from wfsearch.v1 import searcher_pb2 as spb

Code = grpc.StatusCode
SECRET = "secret-0123456789-"


class Operations(harness.Case):
    def token(self, name):
        return ["--token-file", self.write(f"{name}.token", f"{SECRET}{name}\n")]

    def test_tokens_have_rights_and_namespaces(self):
        tokens = self.write("tokens", f"# Rights\n{SECRET}reader read\n{SECRET}copier replicate\n"
                                      f"{SECRET}lab read,write lab\n{SECRET}writer write\n")
        guarded = ["--tokens", tokens, "--log-level", "debug"]
        indexer = self.service("indexer", *guarded)
        searcher = self.service("searcher", *indexer.where, *guarded, *self.token("copier"))
        index = ["index", self.write("in/a.bag", "S -> 'x'"), *indexer.where]
        for token, cause in (([], "token is required"), (self.token("wrong"), "not known"),
                             (self.token("reader"), "no right to write"),
                             (self.token("lab"), "namespace 'default'")):
            self.assertIn(cause, run(*index, *token, expect=1).stderr)
        run(*index, *self.token("writer"))
        run(*index, *self.token("lab"), "--namespace", "lab")
        search = ["search", "x", "--generation", 2, *searcher.where]
        self.assertEqual(ids(ask(*search, *self.token("reader"))), ["a.bag"])
        for name in ("wrong", "writer", "lab", "copier"):
            run(*search, *self.token(name), expect=1)
        self.assertNotIn('"default"', run("export", *indexer.where, *self.token("lab")).stdout)

        impostor = self.service("searcher", *indexer.where, *self.token("reader"))
        eventually(lambda: "no right to replicate" in impostor.log.read_text())
        self.assertFalse(impostor.is_ready())
        tokens.write_text(f"{SECRET}copier replicate\n")
        eventually(lambda: not searcher.is_ready(*self.token("reader")))
        for service in (indexer, searcher, impostor):
            self.assertNotIn(SECRET, service.log.read_text())
            for line in service.log.read_text().splitlines():
                self.assertIn("level", json.loads(line))

    def certificate(self, name, authority=None):
        cert, key = self.folder / f"{name}.pem", self.folder / f"{name}.key"
        signer = ["-CA", authority[0], "-CAkey", authority[1]] if authority else []
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:prime256v1", "-nodes", "-subj", f"/CN={name}", "-addext",
                        "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key, *signer],
                       check=True, capture_output=True)
        return cert, key

    def test_mutual_tls_refuses_an_untrusted_certificate_on_either_side(self):
        authority, rogue = self.certificate("authority"), self.certificate("rogue")
        cert, key = self.certificate("peer", authority)
        serve = ["--tls-cert", cert, "--tls-key", key, "--tls-client-ca", authority[0]]
        trust = ["--ca", authority[0]]
        identity = ["--cert", cert, "--key", key]
        indexer = self.service("indexer", *serve)
        searcher = self.service("searcher", *indexer.where, *serve, *trust, *identity)
        eventually(lambda: searcher.is_ready(*trust, *identity))
        for wrong in ([], trust, [*trust, "--cert", rogue[0], "--key", rogue[1]],
                      ["--ca", rogue[0], *identity]):
            self.assertFalse(indexer.is_ready(*wrong) or searcher.is_ready(*wrong))

    def test_a_renewed_certificate_is_served_without_a_restart(self):
        old, new = self.certificate("old"), self.certificate("new")
        cert, key = self.certificate("peer", old)
        serve = ["--tls-cert", cert, "--tls-key", key]
        indexer = self.service("indexer", *serve)
        self.assertTrue(indexer.is_ready("--ca", old[0]))
        key.write_bytes(new[1].read_bytes())
        self.assertTrue(indexer.is_ready("--ca", old[0]), "a key that does not fit was taken")
        self.assertIn("certificate", fails("indexer", "--data", self.folder / "data", *serve))
        self.certificate("peer", new)
        self.assertEqual([indexer.is_ready("--ca", one[0]) for one in (old, new)], [False, True])

    def test_a_searcher_takes_up_its_renewed_client_certificate(self):
        old, new = self.certificate("old"), self.certificate("new")
        cert, key = self.certificate("peer", old)
        trust = ["--ca", old[0]]
        indexer = self.service("indexer", "--tls-cert", cert, "--tls-key", key,
                               "--tls-client-ca", new[0])
        mine = self.certificate("mine", old)
        searcher = self.service("searcher", *indexer.where, *trust,
                                "--cert", mine[0], "--key", mine[1])
        eventually(lambda: "not following" in searcher.log.read_text())
        self.certificate("mine", new)
        eventually(searcher.is_ready)

    @unittest.skipUnless(has_ipv6(), "loopback has no IPv6 address")
    def test_metrics_over_ipv6_say_how_far_a_searcher_is_behind(self):
        self.indexer = self.service("indexer")
        searcher = self.service("searcher", *self.indexer.where, "--metrics", "[::1]:0")
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def behind():
            with direct.open(f"http://{searcher.logged('metrics')}/metrics") as page:
                found = re.search(r"^wfsearch_seconds_behind (.+)", page.read().decode(), re.M)
            return float(found[1]) if found else -1

        eventually(lambda: behind() == 0)
        self.indexer.stop()
        eventually(lambda: behind() > 0.5)
        self.indexer.start()
        eventually(lambda: behind() == 0)

    def test_unsafe_settings_stop_the_start_and_leak_nothing(self):
        data = ["--data", self.folder / "data"]
        for kind in ("indexer", "searcher"):
            self.assertIn("--allow-unauthenticated", fails(kind, *data, "--listen", "0.0.0.0:0"))
        for arguments in (["--tokens", self.write("tokens", f"{SECRET} admin")],
                          ["--catalog", f"postgresql://u:a@{SECRET}@127.0.0.1/db"],
                          ["--catalog", f"postgresql://u:{SECRET}%zz@127.0.0.1/db"],
                          [f"postgresql://u:{SECRET}@127.0.0.1/db"]):
            self.assertNotIn(SECRET, fails("indexer", *data, *arguments))

    def health(self, address, service=b""):
        with grpc.insecure_channel(address, harness.DIRECT) as channel:
            check = channel.unary_unary("/grpc.health.v1.Health/Check")
            return check(b"\x0a" + bytes([len(service)]) + service) == b"\x08\x01"

    def test_health_reflection_metrics_and_draining(self):
        indexer = self.service("indexer")
        indexer.stop()
        searcher = self.service("searcher", "--probes", "127.0.0.1:0", "--drain-seconds", 3, env={
            **os.environ, "WFSEARCH_INDEXER": indexer.address, "WFSEARCH_METRICS": "127.0.0.1:0"})
        probes = searcher.logged("probes")
        self.assertEqual((self.health(probes), self.health(probes, b"liveness")), (False, True))
        indexer.start()
        eventually(lambda: self.health(searcher.address))
        indexer.stop()
        run("search", "x", *searcher.where)
        self.assertTrue(self.health(probes) and self.health(probes, b"liveness"))

        reflect = self.channel(searcher).stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
        self.assertIn(b"wfsearch.v1.Searcher", b"".join(reflect(iter([b"\x3a\x00"]))))
        described = b"".join(reflect(iter([b"\x22\x15grpc.health.v1.Health"])))
        self.assertIn(b"HealthCheckResponse", described)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        metrics = direct.open(f"http://{searcher.logged('metrics')}/metrics").read().decode()
        self.assertIn('wfsearch_call_seconds_count{method="Search"} 1', metrics)
        self.assertIn("\nwfsearch_replication_lag_seconds ", metrics)

        searcher.process.send_signal(signal.SIGTERM)
        eventually(lambda: not self.health(probes))
        run("search", "x", *searcher.where)

    def test_limits_are_named_and_hold_under_a_memory_cap(self):
        def cap():
            if not harness.SANITIZED:
                resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

        indexer = self.service("indexer", preexec_fn=cap)
        searcher = self.service("searcher", *indexer.where, "--max-calls", 1, preexec_fn=cap)
        bomb = "cwlVersion: v1.2\na0: &a0 [x]\n" + "".join(
            f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 30))
        deep = "(" * 10**6
        for name, text in (("bomb.cwl", bomb), ("deep.cwl", "[" * 10**6), ("deep.ga", "[" * 10**6),
                           ("deep.wdl", "version 1.0\nworkflow w { if " + deep + "}"),
                           ("deep.nf", "workflow { if " + deep + "}"),
                           ("large.bag", "#" * (33 << 20))):
            done = run("index", self.write(name, text), *indexer.where, expect=1)
            self.assertRegex(done.stderr, f"{name}.*limit")
        with self.refused(Code.RESOURCE_EXHAUSTED, "larger than max"):
            indexer_pb2_grpc.IndexerStub(self.channel(indexer)).PutGrammars(
                ipb.PutGrammarsRequest(grammars=[{"title": "x" * (65 << 20)}]))
        stub = searcher_pb2_grpc.SearcherStub(self.channel(searcher))
        eventually(searcher.is_ready)
        with self.refused(Code.RESOURCE_EXHAUSTED, "larger than max"):
            stub.Search(spb.SearchRequest(query="x" * (5 << 20)))
        calls = [stub.Search.future(spb.SearchRequest(query="x", min_generation=9)) for _ in "ab"]
        refused = eventually(lambda: next((call for call in calls if call.done()), None))
        self.assertIn("limit of 1", refused.details())
        self.assertTrue(indexer.is_ready())


if __name__ == "__main__":
    harness.main()
