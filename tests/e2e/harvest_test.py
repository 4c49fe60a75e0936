"""`harvest`, against stand-ins for Dockstore and WorkflowHub. No live registry is asked."""

import json
import os
import ssl
import subprocess
import threading

import harness
from harness import BIN, ask, run
from trs_servers import Dockstore, WorkflowHub
from workflows import git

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

    def start(self, *arguments):
        registry = self.kind(*arguments)
        self.addCleanup(registry.close)
        return registry

    def harvest(self, *arguments, expect=0, **environment):
        done = run("harvest", self.registry.url, "--json", "--retries", 2, *arguments, *self.local,
                   expect=expect, env=DIRECT | environment)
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
                          f"http://{self.registry.host}/workflows/{self.page_of_genome}"))

    def test_all_versions_are_one_hit(self):
        self.harvest("--all-versions")
        [hit] = ask("find", "genome", *self.local)["hits"]
        self.assertEqual([hit["version"], hit["versions"][0]["version"]], ["3.10", "3.9"])
        self.assertEqual(ask("find", "tophat", *self.local)["hits"][0]["version"], "3.9")

    def test_only_changes_are_fetched_and_what_is_withdrawn_goes(self):
        generation = self.harvest()["generation"]
        self.assertEqual(self.harvest()["generation"], generation)
        self.registry.tools["proteome"].append(("2", self.files("sage")))
        del self.registry.tools["metabolome"]
        report = self.harvest()
        self.assertEqual([report[key] for key in ("indexed", "unchanged", "removed")], [1, 1, 1])
        self.assertEqual((self.registry.zips(), self.titles("tool=comet"), self.titles("sage")),
                         (4 if self.announces_changes else 8, [], ["The proteome"]))

    def test_an_edited_version_is_fetched_again(self):
        self.harvest()
        self.registry.tools["proteome"] = [("1", self.files("msfragger"))]
        self.assertEqual((self.harvest()["indexed"], self.titles("msfragger")),
                         (1, ["The proteome"]))

    def test_a_withdrawal_between_pages_removes_no_other_entry(self):
        self.registry.tools["notebook"] = [("1", self.files("jupyter"))]
        self.harvest()

        def withdraw():
            self.registry.tools.pop(next(iter(self.registry.tools)))

        self.registry.faults["offset="] = [withdraw]
        self.harvest()
        live = ["The metabolome", "The notebook", "The proteome"]
        self.assertEqual(self.titles()[-3:], live)
        self.harvest()
        self.assertEqual(self.titles(), live)

    def test_an_entry_whose_download_is_closed_goes_and_fails_no_run(self):
        self.harvest()
        self.registry.tools["proteome"].append(("2", self.files("sage")))
        self.registry.closed.add("proteome")
        self.assertEqual([(report["closed"], report["removed"])
                          for report in (self.harvest(), self.harvest())], [(1, 1), (1, 0)])
        self.assertEqual(self.titles(), ["The genome", "The metabolome"])

    def test_another_broken_file_fails_no_run(self):
        self.registry.tools = {"a": [("1", self.files("bwa") | {"old.wdl": "workflow {"})]}
        self.assertEqual(self.harvest()["indexed"], 1)
        self.assertIn("old.wdl", self.said)
        self.assertEqual(self.harvest()["unchanged"], 1)

    def test_an_entry_that_breaks_does_not_keep_wider_labels(self):
        self.harvest("--label", "see=all")
        self.registry.faults["/files"] = [(400, {})]
        self.harvest("--label", "see=few", expect=1)
        self.assertEqual(self.titles("--filter", "see=all"), [])
        self.harvest("--label", "see=few")
        self.assertEqual(len(self.titles("--filter", "see=few")), 3)

    def test_new_labels_reach_the_versions_that_are_not_listed(self):
        self.harvest("--all-versions", "--label", "see=all")
        self.harvest("--label", "see=few")
        self.assertEqual(self.titles("--filter", "see=all"), [])

    def test_an_outage_does_not_remove_everything(self):
        self.harvest()
        self.registry.tools = {}
        self.assertEqual(self.harvest(expect=1)["removed"], 0)
        self.assertEqual(len(self.titles()), 3)

    def test_a_very_large_page_is_read(self):
        self.registry.tools = {"a": [("1", self.files("bwa"))]}
        self.registry.more = {"aliases": [0] * 2_100_000}
        self.assertEqual(self.harvest()["indexed"], 1)

    def test_without_a_zip_the_files_come_one_by_one(self):
        self.registry.has_zips = False
        self.assertEqual(self.harvest()["incomplete"], [])
        self.assertEqual(self.titles("tool=star"), ["The genome"])

    def test_the_authorities_of_the_environment_are_trusted(self):
        cert, key = self.folder / "cert.pem", self.folder / "key.pem"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=test", "-addext",
                        "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key],
                       check=True, capture_output=True)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(cert, key)
        self.registry = self.start({"a": [("1", self.files("bwa"))]}, tls)
        self.assertFalse(self.harvest(expect=1)["complete"])
        self.assertEqual(self.harvest(SSL_CERT_FILE=str(cert))["indexed"], 1)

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
        self.assertEqual((report["unchanged"], report["indexed"], self.registry.zips()),
                         (1, 2, 3 if self.announces_changes else 4))

    def test_a_password_is_neither_stored_nor_printed(self):
        self.registry.url = self.registry.url.replace("//", "//ann:hunter2@")
        self.registry.faults["offset="] = [(400, {})]
        self.harvest(expect=1)
        self.assertNotIn("hunter2", self.said + run("export", *self.local).stdout)


class OfDockstore(Harvests, harness.Case):
    kind = Dockstore
    files = staticmethod(wdl)
    announces_changes = True
    page_of_genome = "github.com/lab/genome:3.10"

    def test_a_branch_with_a_number_is_no_release(self):
        for newest, others in (
                ("3.10.0", ["3.9", "1437-fix", "template-merge-4.0.2", "4.5.0dev", "v4.0.0-rc1",
                            "2022", "release_v4.1", "dependabot/pip/scipy-11.0", "master"]),
                ("2025-05-06.build7983", ["2024-07-18.build7555", "9999_Test"]),
                ("Two_v1.10.0", ["Two_v1.9.0", "One_v8.0.0", "Two_develop", "my_Two_v3.0"]),
                ("main", ["12-typo", "v1.5.0_fix", "One_v8.0.0"])):
            versions = [(name, wdl("bwa")) for name in (others[0], newest, *others[1:])]
            self.registry.tools = {"a/Two": versions}
            self.harvest()
            self.assertEqual(ask("find", *self.local)["hits"][0]["version"], newest)

    def test_what_a_zip_lacks_comes_from_an_allowed_repository_or_is_said_to_be_missing(self):
        zipped = {"nextflow.config": "manifest.name = 'a'",
                  "main.nf": "include { MAP } from './modules/map'\nworkflow { MAP() }"}
        self.registry.tools = {"a": [("1.0", zipped)]}
        for _ in range(2):
            self.assertIn("--allow-host github.com", self.harvest()["incomplete"][0]["error"])
        for command in "find", "search", "match":
            self.assertTrue(ask(command, "map", *self.local)["hits"][0]["incomplete"])
        self.assertIn("incomplete", run("find", "map", *self.local).stdout)

        for path, text in (zipped | {"modules/map/main.nf": 'process MAP { script: "bwa x" }',
                                     "other/main.wdl": wdl("x")["flows/main.wdl"]}).items():
            self.write(f"lab/a/{path}", text)
        for command in ["init", "-q"], ["add", "-A"], ["commit", "-qm", "all"], ["tag", "1.0"]:
            git(self.folder / "lab/a", *command)
        local = {"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_VALUE_0": "https://github.com/",
                 "GIT_CONFIG_KEY_0": f"url.file://{self.folder}/.insteadOf"}
        self.assertTrue(self.harvest("--allow-host", "gitlab.com", **local)["incomplete"])
        self.assertEqual(self.harvest("--allow-host", "github.com", **local)["incomplete"], [])
        self.assertEqual(self.harvest(**local)["unchanged"], 1)
        self.assertEqual((self.titles(), self.titles("tool=bwa")), (["The a"], ["The a"]))
        self.assertNotIn("incomplete", ask("find", *self.local)["hits"][0])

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
    announces_changes = False
    page_of_genome = str(sum(b"genome"))

    def test_the_abstract_copy_in_a_crate_is_no_second_hit(self):
        graph = [{"@id": "ro-crate-metadata.json", "about": {"@id": "./"}},
                 {"@id": "./", "mainEntity": {"@id": "flow.ga"}},
                 {"@id": "flow.ga", "subjectOf": {"@id": "bwa-flow.cwl"}}]
        self.registry.tools = {"a": [("1", {
            "flow.ga": (harness.ROOT / "docs/examples/variant-calling.ga").read_text(),
            "ro-crate-metadata.json": json.dumps({"@graph": graph}), **cwl("bwa")})]}
        self.harvest()
        self.assertEqual(self.titles("bwa"), ["The a"])


if __name__ == "__main__":
    harness.main()
