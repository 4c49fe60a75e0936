"""Exports beside writes, and restores that are cut off."""

import json
import subprocess

import harness
from api import grammar, ipb
from catalogs import PostgresqlCase, SqliteCase
from harness import BIN, run
from relay import Relay


def contents(export):
    """Its records, without the generations that the etags of sources are."""
    records = [json.loads(line) for line in export.splitlines()]
    for record in records:
        record.get("source", {}).pop("etag", None)
    return records


class Exports:
    def test_an_export_is_of_one_moment_while_writes_go_on(self):
        self.start_both(*self.catalog)
        # Far more than pipes and gRPC's windows hold, so that the indexer waits for the reader.
        for number in range(6):
            self.send("a", [(f"{number}.bag", "S -> 'x'\n#" + "x" * (4 << 20), {})])
        self.send("z", [("last.bag", "S -> 'x'", {})])
        self.put(grammar("kept", "word"), namespace="other")
        before = run("export", *self.indexer.where).stdout
        with subprocess.Popen([BIN / "wfsearch", "export", *self.indexer.where], text=True,
                              stdout=subprocess.PIPE) as export:
            first = export.stdout.readline()
            self.put(grammar("late", "word"), namespace="other")
            self.send("z", deleted=["last.bag"])
            during = first + export.stdout.read()
        self.assertEqual(export.returncode, 0)
        self.assertTrue(during == before, "the export shows a later write")
        other = contents(run("export", *self.indexer.where, "--namespace", "other").stdout)
        self.assertEqual([record["grammar"]["id"] for record in other[1:-1]], ["kept", "late"])


class Sqlite(Exports, SqliteCase):
    def export_two_namespaces(self):
        self.start_both()
        for space in ("default", "other"):
            self.put(grammar("part", "word"), namespace=space)
            self.send("lab", [("a.bag", "S -> 'a' @part", {}), ("gone.bag", "S -> 'b'", {})],
                      namespace=space, labels={"values": {"owner": "ann"}})
            self.put(grammar("user", reuses=["a.bag"], labels={"owner": "ann"}),
                     deletions=[{"id": "gone.bag"}], namespace=space)
        return self.write("export.jsonl", run("export", *self.indexer.where).stdout)

    def cut_restore(self, export, writes):
        """Whether a restore to a new indexer failed, its link being cut after so many writes."""
        self.start_both()
        link = Relay(self, int(self.indexer.address.rpartition(":")[2]))
        link.passes = lambda: self.writer.GetIndexerStatus(
            ipb.GetIndexerStatusRequest()).generation < writes
        return run("restore", export, "--indexer", f"127.0.0.1:{link.port}", expect=None).returncode

    def test_a_restore_that_was_cut_off_after_any_write_can_be_run_again(self):
        export = self.export_two_namespaces()
        self.assertFalse(self.cut_restore(export, 1000))
        whole = self.writer.GetIndexerStatus(ipb.GetIndexerStatusRequest()).generation
        self.assertGreater(whole, 4)
        for writes in range(1, whole):
            self.assertTrue(self.cut_restore(export, writes))
            run("restore", export, *self.indexer.where)
            self.assertEqual(contents(run("export", *self.indexer.where).stdout),
                             contents(export.read_text()), writes)
            self.searcher.kill()
            self.indexer.kill()

    def test_running_it_again_removes_nothing_that_others_wrote(self):
        export = self.export_two_namespaces()
        self.assertTrue(self.cut_restore(export, 4))
        another = self.write("another.jsonl", export.read_text().replace("ann", "bob"))
        self.assertIn("not empty", run("restore", another, *self.indexer.where, expect=1).stderr)
        self.put(grammar("mine", "word"))
        self.assertIn("'mine' was written",
                      run("restore", export, *self.indexer.where, expect=1).stderr)
        self.assertEqual(self.found("word"), ["a.bag", "mine", "part", "user"])


class Postgresql(Exports, PostgresqlCase):
    pass


if __name__ == "__main__":
    harness.main()
