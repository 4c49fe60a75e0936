"""Restores, and peers that hang."""

import contextlib
import os
import shutil
import signal
import subprocess

import grpc

import harness
from api import ApiCase, grammar, ipb, spb
from catalogs import HASTY, PostgresqlCase, SqliteCase
from harness import ask, eventually, ids, run
from relay import Relay


class Restores:
    def served(self):
        with contextlib.suppress(grpc.RpcError):
            return [hit.id for hit in self.search("word").hits]

    def go_past_a_backup(self):
        self.start_both(*self.catalog)
        self.put(grammar("kept", "word"))
        backup = self.back_up()
        for name in "abc":
            self.put(grammar(name, "word"))
        self.assertEqual(len(self.found("word")), 4)
        return backup

    def check_restored(self):
        eventually(lambda: self.served() == ["kept"])
        lost = self.generation
        self.assertGreater(self.put(grammar("new", "word")), lost)
        self.assertEqual(self.found("word"), ["kept", "new"])

    def test_under_a_running_indexer(self):
        self.restore(self.go_past_a_backup())
        self.check_restored()

    def test_as_the_manual_says_with_an_indexer_that_remembers_nothing(self):
        backup = self.go_past_a_backup()
        self.indexer.stop()
        self.restore(backup)
        shutil.rmtree(self.indexer.data / "index")
        self.indexer.arguments += ("--restored",)
        self.indexer.start()
        self.check_restored()

    def test_of_another_catalog_with_the_same_epoch_and_generation(self):
        self.start_both(*self.catalog)
        self.put(grammar("theirs", "word"))
        backup = self.back_up()
        self.indexer.stop()
        self.wipe()
        self.start_both(*self.catalog)
        self.put(grammar("ours", "word"))
        self.restore(backup)
        eventually(lambda: self.served() == ["theirs"])


class Sqlite(Restores, SqliteCase):
    pass


class Postgresql(Restores, PostgresqlCase):
    def test_a_database_made_anew_is_left_empty_for_the_restore(self):
        backup = self.go_past_a_backup()
        standby = self.service("indexer", *self.catalog)
        self.wipe()
        for indexer in self.indexer, standby:
            eventually(lambda: "has vanished" in indexer.log.read_text())
        standby.stop()
        self.assertEqual(self.database.sql("SELECT to_regclass('wfsearch_meta')").stdout, "\n")
        self.assertEqual(len(self.served()), 4)
        self.restore(backup)
        self.check_restored()

    def test_a_silent_database_fails_writes_and_frees_the_lock(self):
        link = Relay(self, self.database.port)
        self.start_both("--catalog", self.database.url.replace(
            f":{self.database.port}/", f":{link.port}/"), *HASTY)
        standby = self.service("indexer", *self.catalog)
        link.is_open.clear()
        with self.refused(grpc.StatusCode.UNAVAILABLE):
            self.put(grammar("a", "word"))
        self.assertFalse(self.indexer.is_ready())
        eventually(lambda: not self.reader.GetSearcherStatus(
            spb.GetSearcherStatusRequest()).following)
        eventually(standby.is_ready)
        self.indexer.stop()

    def test_a_standby_takes_over_from_a_frozen_writer(self):
        self.start_both(*self.catalog)
        standby = self.service("indexer", *self.catalog)
        self.put(grammar("a", "word"))
        self.indexer.process.send_signal(signal.SIGSTOP)
        try:
            eventually(standby.is_ready)
        finally:
            self.indexer.process.send_signal(signal.SIGCONT)
        with self.refused(grpc.StatusCode.UNAVAILABLE):
            self.put(grammar("b", "word"))
        self.assertEqual(run("list", *standby.where).stdout.split()[0], "a")

    def test_a_standby_takes_over_from_a_writer_frozen_in_mid_transaction(self):
        self.start_both(*self.catalog)
        standby = self.service("indexer", *self.catalog)

        def has_session(condition):
            return self.database.sql(f"SELECT 1 FROM pg_stat_activity WHERE {condition}").stdout

        with subprocess.Popen([self.database.bin / "psql", "-Xq", self.database.url],
                              stdin=subprocess.PIPE, bufsize=0) as blocker:
            blocker.stdin.write(b"BEGIN; LOCK wfsearch_grammars IN SHARE MODE;\n")
            eventually(lambda: has_session("query LIKE 'LOCK%' AND state LIKE 'idle%'"))
            put = self.writer.PutGrammars.future(
                ipb.PutGrammarsRequest(grammars=[grammar("a", "word")]))
            eventually(lambda: has_session("wait_event_type = 'Lock'"))
            self.indexer.process.send_signal(signal.SIGSTOP)
            # Its threads stop a moment later.
            os.waitid(os.P_PID, self.indexer.process.pid, os.WSTOPPED)
        try:
            eventually(standby.is_ready)
        finally:
            self.indexer.process.send_signal(signal.SIGCONT)
        self.assertEqual(put.code(), grpc.StatusCode.UNAVAILABLE)
        self.assertEqual(ask("status", *standby.where)["generation"], "0")

    def test_a_crash_of_a_server_set_to_sync_late_loses_no_write(self):
        self.database.script("ALTER SYSTEM SET synchronous_commit = off;"
                             "ALTER SYSTEM SET wal_writer_delay = '10s'; SELECT pg_reload_conf()")
        self.start_both(*self.catalog)
        self.put(grammar("a", "word"))
        self.indexer.kill()
        self.database.stop(signal.SIGQUIT)
        self.database.start()
        self.assertEqual(self.database.sql("SELECT count(*) FROM wfsearch_grammars").stdout, "1\n")

    def test_a_writer_that_cannot_recover_gives_way(self):
        self.start_both(*self.catalog)
        self.put(grammar("a", "word"))
        broken = self.service("indexer", *self.catalog)
        (broken.data / "index").write_text("in the way of a folder")
        self.indexer.stop()
        eventually(lambda: str(broken.data) in broken.log.read_text())
        self.indexer.start()
        eventually(self.indexer.is_ready)

    def test_a_role_that_cannot_create_uses_existing_tables(self):
        self.service("indexer", *self.catalog).stop()
        self.database.script("CREATE ROLE plain LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC;"
                             "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES "
                             "IN SCHEMA public TO plain")
        self.start_both("--catalog", self.database.url.replace("//test:", "//plain:"))
        self.put(grammar("a", "word"))
        self.assertEqual(self.found("word"), ["a"])


class Searchers(ApiCase):
    def test_removed_folders_are_made_again(self):
        self.start_both()
        self.put(grammar("a", "word"))
        self.assertEqual(self.found("word"), ["a"])
        for name, folder in (("b", self.searcher.data / "cache"),
                             ("c", self.indexer.data / "index")):
            folder.rename(self.folder / name)
            self.put(grammar(name, "word"))
            self.assertIn(name, self.found("word"))

    def test_the_cache_is_served_while_the_indexer_never_replies(self):
        self.start_both()
        self.put(grammar("a", "word"))
        self.assertEqual(self.found("word"), ["a"])
        self.searcher.stop()
        link = Relay(self, int(self.indexer.address.rpartition(":")[2]))
        link.is_open.clear()
        self.searcher.arguments = ("--indexer", f"127.0.0.1:{link.port}")
        self.searcher.start()
        eventually(self.searcher.is_ready)
        self.assertEqual(ids(ask("match", "word", *self.searcher.where)), ["a"])
        self.assertNotIn("not following", self.searcher.log.read_text())

    def test_calls_that_wait_leave_room_for_the_others(self):
        self.start_both()
        self.searcher.stop()
        self.searcher.arguments += ("--max-calls", 4)
        self.searcher.start()
        eventually(self.searcher.is_ready)
        request = spb.SearchRequest(query="word", min_generation=1)
        waiting = []

        def is_full():
            waiting.append(self.reader.Search.future(request, wait_for_ready=True))
            return any(call.done() and "more calls wait" in call.details() for call in waiting)

        eventually(is_full)
        self.assertEqual(self.found("word"), [])
        self.put(grammar("a", "word"))
        self.assertGreaterEqual(sum(call.code() == grpc.StatusCode.OK for call in waiting), 4)


if __name__ == "__main__":
    harness.main()
