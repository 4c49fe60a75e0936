"""The command line's contract."""

import json
import os
import pty
import subprocess

import harness
from harness import BIN, ROOT, ask, ids, run

EXAMPLES = ROOT / "docs" / "examples"


class Cli(harness.Case):
    def test_the_demo_shows_a_match_and_a_miss(self):
        done = subprocess.run([EXAMPLES / "demo.sh", BIN], capture_output=True, text=True,
                              check=True)
        self.assertRegex(done.stdout, r"(?s)wfsearch find .*1\. Metagenome assembly.*metaSPAdes.*"
                                      r"never in one run.*wfsearch search")
        self.assertIn("Disease susceptibility  score 0.111", done.stdout)
        self.assertIn("No workflow has all of that in one run", done.stdout)

    def test_json_has_the_fields_of_the_contract(self):
        self.assertEqual(ask("index", EXAMPLES, *self.local)["generation"], "1")
        response = ask("search", "23andMe", "HapMap", *self.local)
        self.assertEqual((ids(response), response["generation"]), (["disease"], "1"))
        self.assertAlmostEqual(response["hits"][0]["score"], 1 / 9)
        self.assertGreater(response["stats"]["engineMicros"], 0)
        self.assertEqual(ask("search", "OMIM", "PubMed", *self.local)["hits"], [])
        self.assertNotIn("score", ask("match", "OMIM", *self.local)["hits"][0])
        tree = ask("explain", "disease", "OMIM", "--view", "full", *self.local)["trees"][0]
        self.assertEqual((tree["nodes"][0]["rule"], tree["proven"]), ("r1", True))
        self.assertAlmostEqual(tree["probability"], 1 / 6)

    def test_a_wrong_call_exits_with_2(self):
        for arguments in ([], ["search", "x"], ["search", *self.local], ["frobnicate"],
                          ["search", "x", "-k", "0", *self.local],
                          ["search", "x", "--rank", "worst", *self.local],
                          ["index", ".", "--searcher", "127.0.0.1:1"]):
            self.assertTrue(run(*arguments, expect=2).stderr)

    def test_a_failure_exits_with_1_and_names_its_cause(self):
        self.assertIn("no index", run("search", "x", *self.local, expect=1).stderr)
        self.write("in/bad.bag", "S -> T")
        self.write("in/good.bag", "S -> 'x'")
        done = run("index", self.folder / "in", self.folder / "absent", *self.local, expect=1)
        self.assertIn("bad.bag:1: variable T is undefined", done.stderr)
        self.assertIn("absent", done.stderr)
        self.assertIn("1 file indexed, 0 unchanged, 0 skipped, 1 refused", done.stdout)
        self.assertIn("no grammar", run("explain", "y", "x", *self.local, expect=1).stderr)

    def test_a_slip_gets_a_hint(self):
        self.assertIn("'fnd' is not a command", run("fnd", "x", expect=2).stderr)
        folder = self.write("herd/a.bag", "S -> 'x'").parent
        run("index", folder, *self.local)
        self.assertRegex(run("delete", "--source", folder, *self.local, expect=1).stderr,
                         "did you mean 'herd-[0-9a-f]+'")
        self.start_both()
        for arguments in (["find", "x", "--searcher", self.indexer.address],
                          ["index", folder, "--indexer", self.searcher.address]):
            self.assertIn("another kind of service", run(*arguments, expect=1).stderr)

    def test_a_newcomers_mistakes_say_what_to_do(self):
        data = "--data", self.folder / "data"
        run("index", EXAMPLES, "--source", "examples", *data)
        for arguments, status, advice in (
                (("list", "--searcher", "127.0.0.1:1"), 2, "list takes --indexer, not --searcher"),
                (("search", "bwa", "-salmon", *data), 2, "write NOT salmon"),
                (("find", "bwa", "--searcher", "http://127.0.0.1:1"), 1, "is not HOST:PORT"),
                (("delete", "examples", *data), 1, "--source examples"),
                (("explain", "metagenome assembly", "megahit", *data), 1,
                 "did you mean 'metagenome-assembly.ga'"),
                (("show", "Metagenome assembly", *data), 1, "mean 'metagenome-assembly.ga'")):
            self.assertIn(advice, run(*arguments, expect=status).stderr)
        self.assertEqual(run("help", "find").stdout, run("find", "--help").stdout)
        self.assertNotIn("generation", run("index", self.folder / "no", *data, expect=1).stdout)

    def test_an_export_can_be_piped(self):
        run("index", self.write("a.bag", "S -> 'x'"), *self.local)
        copy = ["--data", self.folder / "copy"]
        run("restore", "-", *copy, input=run("export", *self.local).stdout)
        self.assertEqual(harness.ids(ask("match", "x", *copy)), ["a.bag"])

    def test_files_in_separate_folders_may_reuse_each_other(self):
        user = self.write("a/user.bag", "S -> 'x' @part")
        part = self.write("b/part.bag", "%grammar part\nS -> '[a,b]' '++' '---'")
        run("index", user, part, *self.local)
        self.assertEqual(ids(ask("match", "x", "[a,b]", "++", "---", *self.local)), ["user.bag"])
        self.assertIn("user.bag", run("delete", "part", *self.local, expect=1).stderr)

    def test_prune_removes_only_what_left_that_folder(self):
        gone = self.write("a/gone.bag", "S -> 'x'")
        self.write("a/kept.bag", "S -> 'x'")
        self.write("b/kept.bag", "S -> 'x'")
        run("index", self.folder / "a", *self.local)
        run("index", self.folder / "b", "--prefix", "b/", *self.local)
        gone.unlink()
        self.assertEqual(ask("index", self.folder / "a", *self.local)["generation"], "2")
        run("index", self.folder / "a", "--prune", *self.local)
        self.assertEqual(ids(ask("match", "x", *self.local)), ["b/kept.bag", "kept.bag"])

    def test_a_batch_answers_every_line(self):
        run("index", EXAMPLES, *self.local)
        too_many = " ".join(f"w{i}" for i in range(33))
        done = run("search", "--batch", "-", "--json", *self.local, expect=1,
                   input=f"OMIM\r\n\n{too_many}\ncheck")
        lines = [json.loads(line) for line in done.stdout.splitlines()]
        self.assertEqual([len(line.get("hits", [])) for line in lines], [1, 0, 0, 1])
        self.assertIn("limit of 32", lines[2]["error"])

    def test_colour_is_only_for_a_terminal(self):
        run("index", EXAMPLES, *self.local)
        self.assertNotIn("\x1b", run("search", "OMIM", *self.local).stdout)
        ours, theirs = pty.openpty()
        environment = {**os.environ, "TERM": "xterm", "NO_COLOR": ""}
        subprocess.run([BIN / "wfsearch", "search", "OMIM", *self.local], stdout=theirs,
                       env=environment, check=True)
        self.assertIn(b"\x1b[1m", os.read(ours, 4096))
        os.close(ours)
        os.close(theirs)


if __name__ == "__main__":
    harness.main()
