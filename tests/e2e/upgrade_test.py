"""Data of catalog format 1, under the present readers.

tests/formats/upgrade was made by the release with that format: each folder of `sources` was indexed
under its own name and owner, then deleted.wdl and `dropped` were deleted, and replaced.wdl put.
"""

import contextlib
import json
import shutil
import sqlite3

import harness
from harness import ROOT, ask, eventually, ids, run
from postgres import Postgres

OLD = ROOT / "tests" / "formats" / "upgrade"
TABLES = {"wfsearch_grammars": "id, source, file, etag, body",
          "wfsearch_sources": "name, prefix, labels, generation",
          "wfsearch_files": "source, path, hash, labels, content"}
# By id: its source and its owner.
STORED = {
    **dict.fromkeys(["align.wdl", "align.wdl#full_aligner", "align.wdl#sketcher", "main.wdl",
                     "deleted.wdl#step", "replaced.wdl#step", "taken.wdl#step"], ("lab", "lab")),
    **dict.fromkeys(["count.wdl", "count.wdl#counter", "taken.wdl"], ("other", "other")),
    "kept": ("plain", "plain"),
    "replaced.wdl": ("", "admin"),
}


def status(where):
    response = ask("status", *where)
    return response["outdatedSourceCount"], response["incompleteSources"]


def literal(value):
    return f"'\\x{value.hex()}'" if isinstance(value, bytes) else str(value)


class Case(harness.Case):
    def setUp(self):
        super().setUp()
        self.data = self.folder / "local"
        shutil.copytree(OLD / "data", self.data)

    @contextlib.contextmanager
    def old_catalog(self):
        with contextlib.closing(sqlite3.connect(self.data / "catalog.sqlite")) as database:
            with database:
                yield database

    def check_stored(self, *where):
        listed = ask("list", "--scope", "all", *where)["grammars"]
        self.assertEqual({g["id"]: (g["source"], g["labels"]["owner"]) for g in listed}, STORED)

    def check_new_answers(self, *where):
        # The earlier readers did not see that main.wdl rules this tool out.
        self.assertEqual(ids(ask("match", "tool=full_aligner", *where)), ["align.wdl"])
        self.assertEqual(ids(ask("match", "theirs", "tool=sketcher", *where)), ["taken.wdl"])
        self.assertEqual(ids(ask("match", "direct", *where)), ["replaced.wdl"])
        for tool in ("sketcher", "full_aligner"):
            users = ask("used-by", f"align.wdl#{tool}", *where)["users"]
            self.assertEqual([(user["workflow"]["id"], user["direct"]) for user in users],
                             [("align.wdl", True), ("main.wdl", False), ("taken.wdl", False)])


class Folder(Case):
    def test_the_first_search_gives_the_new_answers(self):
        self.check_new_answers(*self.local)
        self.check_stored(*self.local)
        self.assertEqual(ask("status", *self.local)["generation"], "8")

    def test_status_names_sources_until_they_are_indexed_again(self):
        self.assertEqual(status(self.local), (0, ["lab", "other"]))
        self.assertIn("indexed again (with --prune, if files are gone):\n  lab\n  other\n",
                      run("status", *self.local).stdout)
        run("index", OLD / "sources" / "lab" / "main.wdl", "--source", "lab", *self.local)
        run("delete", "--source", "other", *self.local)
        self.assertEqual(status(self.local), (0, ["lab"]))
        run("index", OLD / "sources" / "lab", "--source", "lab", *self.local)
        self.assertEqual(run("status", *self.local).stdout.count("\n"), 1)
        self.assertIn('"path":"README.md"', run("export", *self.local).stdout)

    def test_a_readme_counts_once_its_source_is_indexed_again(self):
        self.assertNotIn("about", ask("show", "main.wdl", *self.local))
        run("index", OLD / "sources" / "lab", "--source", "lab", *self.local)
        about = ask("show", "main.wdl", *self.local)["about"]
        last_line = (OLD / "sources" / "lab" / "README.md").read_text().splitlines()[-1]
        self.assertIn(last_line, about["summary"] + about["prose"])

    def test_a_file_that_is_refused_now_keeps_its_grammars(self):
        with self.old_catalog() as database:
            database.execute("UPDATE wfsearch_files SET content = ? WHERE path = ?",
                             (b"version 1.0\nworkflow {", b"count.wdl"))
        first = run("match", "tool=counter", *self.local)
        self.assertIn("count.wdl:2", first.stderr)
        self.assertEqual(first.stdout, "count.wdl\tcount\n")
        self.assertEqual(run("status", *self.local).stderr, "")
        self.check_stored(*self.local)

    def test_a_source_that_fails_is_tried_once(self):
        run("index", OLD / "sources" / "other", "--source", "other", *self.local)
        with self.old_catalog() as database:
            database.execute("UPDATE wfsearch_sources SET readers = 0")
            database.execute("UPDATE wfsearch_readings SET outcome = x'ff' WHERE path = ?",
                             (b"count.wdl",))
        self.assertIn("cannot read a source again", run("status", *self.local).stderr)
        self.assertEqual(run("status", *self.local).stderr, "")
        self.assertEqual(status(self.local), (0, ["lab", "other"]))
        self.check_stored(*self.local)

    def test_an_old_export_restores_as_the_folder_opens(self):
        restored = ["--data", self.folder / "restored"]
        run("restore", OLD / "export.jsonl", *restored)
        self.check_new_answers(*restored)
        self.check_stored(*restored)
        self.assertEqual(status(restored), (0, ["lab", "other"]))

    def test_a_restore_drops_what_the_files_no_longer_give(self):
        lines = (OLD / "export.jsonl").read_text().splitlines()
        record = next(json.loads(line) for line in lines if '"id":"count.wdl#counter"' in line)
        record["grammar"]["id"] = "count.wdl#misread"
        lines.insert(1, json.dumps(record))
        restored = ["--data", self.folder / "restored"]
        run("restore", self.write("export.jsonl", "\n".join(lines)), *restored)
        self.check_stored(*restored)


class Service:
    COPIES = 30 if harness.SANITIZED else 100

    def test_kills_in_the_middle_lose_nothing(self):
        with self.old_catalog() as database:
            for copy in range(self.COPIES):
                for table, columns in TABLES.items():
                    database.execute(f"INSERT INTO {table} SELECT ?, {columns} FROM {table} "
                                     "WHERE space = ?", (b"copy%03d" % copy, b"default"))
        self.indexer = harness.Service("indexer", self.data, *self.catalog())
        self.addCleanup(self.indexer.stop)
        self.searcher = self.service("searcher", *self.indexer.where)
        left = []
        for _ in range(3):
            eventually(self.indexer.is_ready)
            before = self.outdated()
            eventually(lambda: self.outdated() < max(before, 1))
            self.indexer.kill()
            left.append(self.outdated())
            self.indexer.start()
        self.assertGreater(left[0], 0, "the first kill came too late")

        eventually(self.indexer.is_ready)
        self.index(self.write("new/new.bag", "S -> 'new'"), "--namespace", "new")
        self.assertIn("main.wdl", ids(ask("match", "tool=sketcher", *self.searcher.where)))
        eventually(lambda: self.outdated() == 0)
        self.assertEqual(status(self.indexer.where), (0, ["lab", "other"]))
        generation = ask("status", *self.indexer.where)["generation"]
        self.assertEqual(int(generation), 5 + 3 * (self.COPIES + 1) + 1)
        run("status", *self.searcher.where, "--generation", generation)
        for space in ("default", "copy000", f"copy{self.COPIES - 1:03}"):
            self.check_stored(*self.indexer.where, "--namespace", space)
            self.check_new_answers(*self.searcher.where, "--namespace", space)
        export = run("export", *self.indexer.where).stdout
        self.assertEqual(export.count('{"grammar":{'), len(STORED) * (self.COPIES + 1) + 1)

    def outdated(self):
        return self.number("SELECT count(*) FROM wfsearch_sources WHERE readers = 0")


class Sqlite(Service, Case):
    def catalog(self):
        return []

    def number(self, query):
        with self.old_catalog() as database:
            return database.execute(query).fetchone()[0]


class Postgresql(Service, Case):
    def catalog(self):
        """The old catalog, moved. The release gave both kinds the same statements."""
        self.server = Postgres(self.folder)
        self.addCleanup(self.server.stop)
        with self.old_catalog() as database:
            statements = [sql for sql, in database.execute("SELECT sql FROM sqlite_master") if sql]
            for table in ("wfsearch_meta", *TABLES):
                statements += [f"INSERT INTO {table} VALUES ({', '.join(map(literal, row))})"
                               for row in database.execute(f"SELECT * FROM {table}")]
        self.server.script(";\n".join(["BEGIN", *statements, "COMMIT;"]))
        (self.data / "catalog.sqlite").unlink()
        return ["--catalog", self.server.url]

    def number(self, query):
        return int(self.server.sql(query).stdout)


if __name__ == "__main__":
    harness.main()
