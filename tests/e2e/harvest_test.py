"""`harvest`, against stand-ins for Dockstore and WorkflowHub. No live registry is asked."""

import json
import os
import subprocess
import threading

import harness
from harness import BIN, ask, run
from trs_servers import Dockstore, WorkflowHub

DIRECT = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}


def wdl(program):
    return {"flows/main.wdl": 'version 1.0\nimport "../t.wdl"\nworkflow W { call t.T }',
            "t.wdl": f"version 1.0\ntask T {{ command {{ {program} x }} }}",
            "docs/main.wdl": "version 1.0\nstruct Decoy { Int n }"}


def cwl(program):
    tool = {"class": "CommandLineTool", "baseCommand": program, "inputs": [], "outputs": []}
    return {f"{program}-flow.cwl": json.dumps({
        "cwlVersion": "v1.2", "class": "Workflow", "inputs": [], "outputs": [],
        "steps": {"one": {"run": tool, "in": {}, "out": []}}})}


class Harvests:
    def setUp(self):
        super().setUp()
        files = self.files
        self.registry = self.start({
            "genome": [("3.9", files("tophat")), ("3.10", files("star"))],
            "proteome": [("1", files("comet"))], "notebook": [("1", {})],
            "metabolome": [("1", files("xcms"))]})

    def start(self, tools):
        registry = self.kind(tools)
        self.addCleanup(registry.close)
        return registry

    def harvest(self, *arguments, expect=0):
        done = run("harvest", self.registry.url, "--json", "--retries", 2, *arguments, *self.local,
                   expect=expect, env=DIRECT)
        self.said = done.stderr
        return json.loads(done.stdout)

    def titles(self, *words):
        return sorted(hit["title"] for hit in ask("find", *words, *self.local)["hits"])

    def test_the_newest_version_of_each_is_indexed_with_what_the_registry_says(self):
        report = self.harvest()
        self.assertEqual((report["indexed"], report["skipped"]), (3, 1))
        self.assertEqual(self.titles(), ["The genome", "The metabolome", "The proteome"])
        self.assertEqual(self.titles("tool=tophat"), [])
        [hit] = ask("find", "star", "--filter", "author=Lab One", *self.local)["hits"]
        self.assertEqual((hit["version"], hit["snippet"]["text"], hit["url"]),
                         ("3.10", "Studies the genome of yeast.",
                          self.registry.url + "/pages/genome"))

    def test_all_versions_are_one_hit(self):
        self.harvest("--all-versions")
        [hit] = ask("find", "genome", *self.local)["hits"]
        self.assertEqual([hit["version"], hit["versions"][0]["version"]], ["3.10", "3.9"])
        self.assertEqual(ask("find", "tophat", *self.local)["hits"][0]["version"], "3.9")

    def test_only_changes_are_fetched_and_what_is_withdrawn_goes(self):
        generation = self.harvest()["generation"]
        self.assertEqual((self.harvest()["generation"], self.registry.zips()), (generation, 3))
        self.registry.tools["proteome"].append(("2", self.files("sage")))
        del self.registry.tools["metabolome"]
        report = self.harvest()
        self.assertEqual([report[key] for key in ("indexed", "unchanged", "removed")], [1, 1, 1])
        self.assertEqual((self.registry.zips(), self.titles("tool=comet"), self.titles("sage")),
                         (4, [], ["The proteome"]))

    def test_nothing_is_removed_after_a_listing_that_fails_or_leaves_the_host(self):
        self.harvest()
        del self.registry.tools["genome"]
        self.registry.faults["offset="] = [(503, {})] * 3
        self.assertFalse(self.harvest(expect=1)["complete"])
        other = self.start({})
        self.registry.next_host = other.host
        self.registry.tools["proteome"].append(("2", self.files("sage")))
        self.registry.faults["/files"] = [(302, {"Location": other.url})]
        self.assertIn("another server", self.harvest(expect=1)["broken"][0]["error"])
        self.assertIn("another server", self.said.splitlines()[-1])
        self.assertEqual((other.requests, len(self.titles())), ([], 3))

    def test_it_waits_as_it_is_told_and_ever_longer(self):
        self.registry.faults["toolClass"] = [(429, {"Retry-After": 1})]
        self.registry.faults["format=zip"] = [(502, {}), (500, {})]
        self.assertEqual(self.harvest()["indexed"], 3)
        times = [when for path, when in self.registry.requests if "toolClass" in path]
        self.assertGreaterEqual(times[1] - times[0], 1)
        times = [when for path, when in self.registry.requests if "format=zip" in path]
        self.assertGreaterEqual(times[2] - times[1], 0.5)

    def test_broken_entries_are_listed_and_keep_what_they_had(self):
        self.harvest()
        tools = self.registry.tools
        tools["genome"].append(("4.0", self.files("kallisto")))
        tools["proteome"].append(("2", {next(iter(self.files("comet"))): "{ ["}))
        tools["metabolome"].append(("2", self.files("mzmine")))
        self.registry.faults["/files"] = [(404, {})]
        report = self.harvest(expect=1)
        self.assertEqual((len(report["broken"]), report["indexed"]), (2, 1))
        self.assertIn("HTTP status 404", self.said)
        self.assertEqual(self.titles("star", "comet", "mzmine"), self.titles())
        self.assertEqual(len(self.titles()), 3)

    def test_it_resumes_after_it_is_killed(self):
        reached, killed = threading.Event(), threading.Event()

        def hang():
            reached.set()
            killed.wait(60)
            return 500, {}

        self.registry.faults[self.registry.id_of("proteome").split("/")[-1] + "/versions"] = [hang]
        with subprocess.Popen([BIN / "wfsearch", "harvest", self.registry.url, *self.local],
                              env=DIRECT) as process:
            self.assertTrue(reached.wait(60))
            process.kill()
        killed.set()
        report = self.harvest()
        self.assertEqual((report["unchanged"], report["indexed"], self.registry.zips()), (1, 2, 3))

    def test_a_password_is_neither_stored_nor_printed(self):
        self.registry.url = self.registry.url.replace("//", "//ann:hunter2@")
        self.registry.faults["offset="] = [(400, {})]
        self.harvest(expect=1)
        self.assertNotIn("hunter2", self.said + run("export", *self.local).stdout)


class OfDockstore(Harvests, harness.Case):
    kind = Dockstore
    files = staticmethod(wdl)

    def test_a_branch_is_fetched_again_when_it_moves_and_a_release_is_preferred(self):
        self.registry.tools = {"a": [("feature/x", wdl("bwa"))],
                               "b": [("v2", wdl("star")), ("main", wdl("flye"))]}
        self.harvest()
        self.registry.tools["a"] = [("feature/x", wdl("bowtie"))]
        self.harvest()
        self.assertEqual(self.titles("bowtie", "star"), ["The a", "The b"])

    def test_settings_keep_the_name_that_the_file_has(self):
        files = wdl("bwa")
        files["flows/main.wdl"] = files["flows/main.wdl"].replace(
            "call t.T", "input { Boolean go = false } if (go) { call t.T }")
        self.registry.tools = {"a": [("1", files)]}
        self.harvest()
        self.assertEqual(ask("find", "bwa", *self.local)["hits"][0]["settingsText"],
                         '{"W.go": true}')


class OfWorkflowHub(Harvests, harness.Case):
    kind = WorkflowHub
    files = staticmethod(cwl)


if __name__ == "__main__":
    harness.main()
