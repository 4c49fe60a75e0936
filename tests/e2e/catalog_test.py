"""One suite for both catalogs. WFSEARCH_KILLS sets the number of kills for each."""

import itertools
import os
import random
import resource
import sqlite3
import threading
import time

import grpc

import harness
from api import grammar, indexer_pb2_grpc, ipb
from harness import CASES, ask, batch, eventually, ids, run
from postgres import PASSWORD, Postgres

WORDS = "abcde"
QUERIES = [" ".join(words) for n in (1, 2, 3) for words in itertools.combinations(WORDS, n)]


def answers(where, queries=QUERIES):
    return [[response["hits"] for response in batch(
        "search", queries, "-k", 100, "--trees", 1, "--rank", rank, "--scope", "all", *where)]
        for rank in ("best", "probability")]


class Suite:
    def stub(self, indexer):
        return indexer_pb2_grpc.IndexerStub(self.channel(indexer))

    def catch_up(self):
        generation = ask("status", *self.indexer.where)["generation"]
        eventually(lambda: self.searcher.is_ready("--generation", generation))

    def test_kills_lose_no_acknowledged_write_and_leave_no_half_batch(self):
        self.start_both(*self.catalog)
        dice = random.Random(1)
        numbers = itertools.count()
        acknowledged = set()

        def write(stub):
            # Each batch adds three grammars and replaces a fourth, so merges never stop.
            for n in numbers:
                grammars = [grammar(f"{n}/{part}", "all", part) for part in "xyz"]
                try:
                    stub.PutGrammars(ipb.PutGrammarsRequest(
                        grammars=[*grammars, grammar("last", f"n{n}")]))
                except grpc.RpcError:
                    return
                acknowledged.add(n)

        kills = int(os.environ.get("WFSEARCH_KILLS", 5))
        for _ in range(kills):
            before = len(acknowledged)
            writer = threading.Thread(target=write, args=[self.stub(self.indexer)])
            eventually(lambda: self.is_reachable(self.indexer))
            writer.start()
            eventually(lambda: len(acknowledged) > before)
            time.sleep(dice.uniform(0, 0.15))
            self.indexer.kill()
            writer.join()
            self.indexer.start()
            eventually(self.indexer.is_ready)
            self.catch_up()
            found = ids(ask("match", "all", *self.searcher.where))
            batches = {int(name.split("/")[0]) for name in found}
            self.assertEqual(len(found), 3 * len(batches))
            self.assertLessEqual(acknowledged, batches)
            self.assertEqual(ids(ask("match", f"n{max(batches)}", *self.searcher.where)), ["last"])
        print(f"{kills} kills, {len(acknowledged)} acknowledged batches")

    def is_reachable(self, indexer):
        try:
            return self.stub(indexer).GetIndexerStatus(ipb.GetIndexerStatusRequest())
        except grpc.RpcError:
            return False

    def test_after_random_writes_the_answers_are_those_of_a_fresh_index(self):
        self.start_both(*self.catalog)
        dice = random.Random(2)
        folder = self.folder / "in"
        folder.mkdir()
        for step in range(1, 21 if harness.SANITIZED else 61):
            # A file reuses only files before it, so what is on disk is always valid.
            number = dice.randrange(12)
            path = folder / f"{number:02}.bag"
            earlier = [f"@{p.name}" for p in sorted(folder.iterdir()) if p < path]
            symbols = [f"'{word}'" for word in WORDS] + earlier
            if path.exists() and dice.random() < 0.4 and not any(
                    path.name in p.read_text() for p in folder.iterdir()):
                path.unlink()
            else:
                path.write_text("S -> " + " | S ".join(
                    " ".join(dice.sample(symbols, 2)) for _ in range(dice.randint(1, 3))))
            self.index(folder, "--prune")
            if step % 20 == 0:
                fresh = ["--data", self.folder / f"fresh{step}"]
                run("index", folder, *fresh)
                self.assertEqual(answers(self.searcher.where), answers(fresh))
        for service, name in ((self.indexer, "index"), (self.searcher, "cache")):
            eventually(lambda: len(list((service.data / name).glob("*.segment"))) < 10)

    def test_a_full_disk_fails_the_write_and_nothing_more(self):
        self.start_both(*self.catalog)
        self.index(self.write("a/a.bag", "S -> 'old'"))
        large = self.write("b/b.bag", "S -> 'new' " + " ".join(f"'w{i}'" for i in range(20000)))
        padded = self.write("c/c.bag", "S -> 'new'\n#" + "x" * 500_000)
        # A limit on file size stands in for the disk: first for a segment, then for SQLite.
        unlimited = resource.prlimit(self.indexer.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(self.indexer.process.pid, resource.RLIMIT_FSIZE, (300_000, unlimited[1]))
        self.assertIn("cannot write", run("index", large, *self.indexer.where, expect=1).stderr)
        if not self.catalog:
            self.assertIn("catalog", run("index", padded, *self.indexer.where, expect=1).stderr)
        self.assertEqual(ids(ask("match", "old|new", *self.searcher.where)), ["a.bag"])
        resource.prlimit(self.indexer.process.pid, resource.RLIMIT_FSIZE, unlimited)
        # After a failed commit the indexer opens its catalog anew, and takes no write meanwhile.
        eventually(lambda: run("index", large, *self.indexer.where, expect=None).returncode == 0)
        self.assertEqual(self.index(large)["generation"], "2")
        self.assertEqual(ids(ask("match", "new", *self.searcher.where)), ["b.bag"])

    def test_an_export_restores_the_same_answers(self):
        run("index", CASES / "workflows", "--label", "owner=o", *self.local)
        run("index", CASES / "grammars" / "paper.bag", "--namespace", "other", *self.local)
        run("delete", "galaxy/nested.ga", *self.local)
        export = run("export", *self.local).stdout
        self.start_both(*self.catalog)
        cut = self.write("cut.jsonl", export[:export.rindex("\n", 0, -1) + 1])
        self.assertIn("cut short", run("restore", cut, *self.indexer.where, expect=1).stderr)
        whole = self.write("whole.jsonl", export)
        run("restore", whole, *self.indexer.where)
        self.catch_up()
        queries = ["tool=raven", "tool=fastqc", "bwa*", "23andMe HapMap", "tool=fastp"]
        for space in (["--namespace", "other"], []):
            self.assertEqual(answers([*self.searcher.where, *space], queries),
                             answers([*self.local, *space], queries))
            self.assertEqual(run("list", *self.indexer.where, *space).stdout,
                             run("list", *self.local, *space).stdout)
        self.assertIn("not empty", run("restore", whole, *self.indexer.where, expect=1).stderr)

    def test_a_newer_catalog_is_refused_by_name(self):
        indexer = self.service("indexer", *self.catalog)
        eventually(indexer.is_ready)
        indexer.stop()
        self.execute(indexer, "UPDATE wfsearch_meta SET format = 99")
        self.assertIn("format 99", harness.fails("indexer", "--data", indexer.data, *self.catalog))


class Sqlite(Suite, harness.Case):
    catalog = []

    def execute(self, indexer, statement):
        with sqlite3.connect(indexer.data / "catalog.sqlite") as database:
            database.execute(statement)
        database.close()


class Postgresql(Suite, harness.Case):
    def setUp(self):
        super().setUp()
        self.server = Postgres(self.folder)
        self.addCleanup(self.server.stop)
        self.catalog = ["--catalog", self.server.url]

    def execute(self, _, statement):
        self.server.sql(statement).check_returncode()

    def test_a_restart_of_the_server_fails_writes_only_meanwhile(self):
        self.start_both(*self.catalog)
        self.index(self.write("in/a.bag", "S -> 'x'"))
        self.server.stop()
        later = self.write("in/b.bag", "S -> 'x'")
        # The indexer may have noticed before the write comes.
        self.assertRegex(run("index", later, *self.indexer.where, expect=1).stderr,
                         "PostgreSQL|cannot reach its catalog")
        self.assertEqual(ids(ask("match", "x", *self.searcher.where)), ["a.bag"])
        self.server.start()
        eventually(self.indexer.is_ready)
        self.index(later)
        self.assertEqual(ids(ask("match", "x", *self.searcher.where)), ["a.bag", "b.bag"])
        self.assertNotIn(PASSWORD, self.indexer.log.read_text())

    def test_a_standby_takes_over_and_searchers_follow(self):
        first = self.indexer = self.service("indexer", *self.catalog)
        second = self.service("indexer", *self.catalog)
        self.searcher = self.service("searcher", "--indexer", f"{second.address},{first.address}")
        self.index(self.write("in/a.bag", "S -> 'x'"))
        later = self.write("in/b.bag", "S -> 'x'")
        self.assertIn("standing by", run("index", later, *second.where, expect=1).stderr)
        first.kill()
        eventually(second.is_ready)
        self.indexer = second
        self.index(later)
        self.assertEqual(ids(ask("match", "x", *self.searcher.where)), ["a.bag", "b.bag"])

    def test_a_deposed_writer_cannot_commit(self):
        indexer = self.service("indexer", *self.catalog)
        # A takeover that commits just as the old writer is about to.
        takeover = threading.Thread(target=self.execute, args=[indexer, """
            DO $$ BEGIN
              UPDATE wfsearch_meta SET epoch = epoch + 1;
              PERFORM pg_advisory_xact_lock(1);
              FOR i IN 1..6000 LOOP
                EXIT WHEN EXISTS (SELECT FROM pg_locks WHERE NOT granted);
                PERFORM pg_sleep(0.01);
              END LOOP;
            END $$"""])
        takeover.start()
        self.addCleanup(takeover.join)
        eventually(lambda: self.server.sql("SELECT 1 FROM pg_locks WHERE objid = 1").stdout)
        done = run("index", self.write("a.bag", "S -> 'x'"), *indexer.where, expect=1)
        self.assertIn("taken over", done.stderr)
        self.assertEqual(self.server.sql("SELECT count(*) FROM wfsearch_grammars").stdout, "0\n")


if __name__ == "__main__":
    harness.main()
