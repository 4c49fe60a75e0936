"""Commands that only read a data folder: they change nothing, and wait for no one."""

import os
import shutil
import subprocess

import harness
from harness import BIN, ROOT, ask, ids, run
from web import Server
from workflows import Case, flow

READERS = [["find", "bwa"], ["search", "bwa"], ["list"], ["show", "a.wdl"], ["export"], ["status"]]


def contents(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns)
            for path in folder.rglob("*") if path.is_file()}


class DataFolder(Case):
    def setUp(self):
        super().setUp()
        self.data = self.local[1]
        run("index", self.write("in/a.wdl", flow("bwa")), *self.local)

    def test_reading_writes_nothing(self):
        before = contents(self.data)
        for command in READERS:
            run(*command, *self.local)
        self.assertEqual(contents(self.data), before)

    def test_an_empty_or_damaged_catalog_is_an_error_and_nothing_is_touched(self):
        catalog = self.data / "catalog.sqlite"
        whole = catalog.read_bytes()
        for damaged in b"", b"no database" * 999, whole[:len(whole) // 2], None:
            catalog.unlink() if damaged is None else catalog.write_bytes(damaged)
            before = contents(self.data)
            for command in *READERS, ["index", self.folder / "in"]:
                self.assertIn("catalog", run(*command, *self.local, expect=1).stderr)
            self.assertIn("catalog", harness.fails("indexer", *self.local))
            self.assertEqual(contents(self.data), before)

    def test_an_index_that_does_not_fit_is_built_elsewhere(self):
        stale = shutil.copytree(self.data / "index", self.folder / "stale")
        run("index", self.write("in/b.wdl", flow("bwa")), *self.local)
        for is_missing in False, True:
            shutil.rmtree(self.data / "index")
            if not is_missing:
                shutil.copytree(stale, self.data / "index")
            before = contents(self.data)
            self.assertEqual(self.users("bwa"), ["a.wdl", "b.wdl"])
            self.assertEqual(contents(self.data), before)

    def test_a_folder_that_is_read_only_is_read_also_if_an_earlier_release_wrote_it(self):
        def answer(data, *command):
            for path in data, *data.rglob("*"):
                path.chmod(0o555)
            self.addCleanup(subprocess.run, ["chmod", "-R", "u+w", data])
            # Root is bound by no permission unless it gives up this right.
            bound = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
            done = subprocess.run([*bound, BIN / "wfsearch", *command, "--data", data],
                                  capture_output=True, text=True)
            self.assertEqual(done.returncode, 0, done.stderr)
            return done.stdout

        for command in READERS[:-1]:
            self.assertIn("a.wdl", answer(self.data, *command))
        for old in (ROOT / "tests/formats").glob("[0-9]*"):
            copy = shutil.copytree(old / "data", self.folder / old.name)
            self.assertIn("choice.ga", answer(copy, "match", "tool=raven"))

    def test_readers_go_on_beside_a_writer(self):
        indexer = harness.Service("indexer", self.data)
        self.addCleanup(indexer.stop)
        server = Server(self, *self.local)
        for name in "bcd":
            run("index", self.write(f"in/{name}.wdl", flow(name)), *indexer.where)
            self.assertEqual(self.users(name), [f"{name}.wdl"])
            self.assertEqual(ids(server.post("match", {"query": f"tool={name}"})[1]),
                             [f"{name}.wdl"])
        self.assertEqual(len(ask("list", *self.local)["grammars"]), 4)


if __name__ == "__main__":
    harness.main()
