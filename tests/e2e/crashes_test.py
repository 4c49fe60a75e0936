"""What a service leaves behind when it dies, and how it goes on."""

import json
import resource
import shutil
import signal
import sqlite3
import unittest

import harness
from harness import ask, eventually, run


class Crashes(harness.Case):
    def last_words(self, service):
        self.assertLess(service.process.wait(60), 0)
        return [json.loads(line)["cause"] for line in service.log.read_text().splitlines()
                if '"crashed"' in line]

    def start(self, kind, *arguments):
        service = harness.Service(kind, self.folder / kind, *arguments)
        self.addCleanup(service.kill)
        return service

    @unittest.skipIf(harness.SANITIZED, "the sanitizer reports it")
    def test_a_fatal_signal_is_logged(self):
        indexer = self.start("indexer")
        for service in self.start("searcher", *indexer.where), indexer:
            service.process.send_signal(signal.SIGBUS)
            self.assertEqual(self.last_words(service), ["SIGBUS received"])

    @unittest.skipIf(harness.SANITIZED, "the sanitizer has its own allocator")
    def test_a_failed_allocation_is_logged(self):
        indexer = self.start("indexer")
        run("index", self.write("a/a.bag", "S -> 'x'"), *indexer.where)
        with open(f"/proc/{indexer.process.pid}/statm") as sizes:
            room = int(sizes.read().split()[0]) * resource.getpagesize() + (150 << 20)
        resource.prlimit(indexer.process.pid, resource.RLIMIT_AS, (room, room))
        large = "S -> " + " ".join(f"'w{number}'" for number in range(1_500_000))
        run("index", self.write("b/b.bag", large), *indexer.where, expect=1)
        self.assertEqual(self.last_words(indexer)[0], "out of memory")

    def test_a_rebuild_listens_meanwhile_and_goes_on_after_a_kill(self):
        data, copies = self.folder / "indexer", 40
        run("generate", self.folder / "made", "--grammars", 10 if harness.SANITIZED else 100)
        run("index", self.folder / "made", "--data", data)
        with sqlite3.connect(data / "catalog.sqlite") as database:
            for copy in range(copies):
                # With a source of its own, each has a segment of its own.
                database.execute("INSERT INTO wfsearch_grammars "
                                 "SELECT ?1, id, ?1, file, etag, body "
                                 "FROM wfsearch_grammars WHERE space = ?2",
                                 (b"copy%02d" % copy, b"default"))
        database.close()
        shutil.rmtree(data / "index")

        def built():
            return {path: path.stat().st_mtime_ns for path in data.glob("index/*.segment")}

        indexer = self.start("indexer")
        eventually(lambda: len(built()) > 2)
        indexer.kill()
        self.assertNotIn("index ready", indexer.log.read_text())
        first = min(built().items(), key=lambda segment: segment[1])
        indexer.start()
        eventually(indexer.is_ready, 300)
        self.assertIn(first, built().items())
        self.assertEqual(len({ask("status", *indexer.where, "--namespace", space)["workflowCount"]
                              for space in ("default", "copy00", f"copy{copies - 1}")}), 1)


if __name__ == "__main__":
    harness.main()
