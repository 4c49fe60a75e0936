"""Drives both services with grpcurl, which knows of them only what reflection tells."""

import base64
import json
import shutil
import subprocess

import harness


class Grpcurl(harness.Case):
    def grpcurl(self, service, *arguments, flags=()):
        return subprocess.run(["grpcurl", "-plaintext", *flags, service.address, *arguments],
                              capture_output=True, text=True, timeout=60)

    def call(self, service, method, **request):
        done = self.grpcurl(service, method, flags=["-d", json.dumps(request)])
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def test_every_listed_service_is_described_and_health_answers(self):
        self.start_both()
        for service in self.indexer, self.searcher:
            names = self.grpcurl(service, "list").stdout.split()
            self.assertIn(f"wfsearch.v1.{service.kind.title()}", names)
            for name in names:
                self.assertIn("rpc ", self.grpcurl(service, "describe", name).stdout, name)
            harness.eventually(lambda: self.call(service, "grpc.health.v1.Health/Check")
                               == {"status": "SERVING"})

    def test_an_imported_workflow_is_found(self):
        self.start_both()
        content = (harness.ROOT / "docs/examples/metagenome-assembly.ga").read_bytes()
        written = self.call(
            self.indexer, "wfsearch.v1.Indexer/ImportFiles", header={"source": "lab"},
            files=[{"path": "a.ga", "content": base64.b64encode(content).decode()}])
        [hit] = self.call(self.searcher, "wfsearch.v1.Searcher/Find", query="metaspades",
                          minGeneration=written["generation"])["hits"]
        self.assertEqual((hit["id"], hit["settings"]),
                         ("a.ga", [{"name": "Assembler", "value": "metaSPAdes"}]))
        self.assertNotIn("hits", self.call(self.searcher, "wfsearch.v1.Searcher/Search",
                                           query="megahit metaspades"))
        refused = self.grpcurl(self.indexer, "wfsearch.v1.Indexer/GetGrammar",
                               flags=["-d", '{"id": "b.ga"}'])
        self.assertIn("NotFound", refused.stderr)


if __name__ == "__main__":
    harness.require(shutil.which("grpcurl"), "there is no grpcurl on PATH")
    harness.main()
