"""Seeded faults during writes and checked queries. WFSEARCH_FAULTS is how many for each catalog."""

import collections
import concurrent.futures
import contextlib
import copy
import itertools
import os
import random
import signal
import threading
import time

import grpc

import harness
from api import grammar, indexer_pb2_grpc, ipb, searcher_pb2_grpc, spb
from catalogs import PostgresqlCase, SqliteCase
from harness import eventually
from relay import Relay

KEYS = "abcdefg"
TIMEOUT = 2
SEED = int(os.environ.get("WFSEARCH_SEED", 1))


class Faults:
    """Each write gives a pair of grammars its number. `allowed` has the numbers that each may have:
    the last that was acknowledged, and those in doubt since."""

    def begin(self, *catalogs):
        self.indexers = [self.service("indexer", *catalog) for catalog in catalogs]
        self.indexer = self.indexers[0]
        self.links = [Relay(self, int(one.address.rpartition(":")[2])) for one in self.indexers]
        self.searcher = self.service("searcher", "--indexer",
                                     ",".join(f"127.0.0.1:{link.port}" for link in self.links))
        self.writers = [indexer_pb2_grpc.IndexerStub(self.channel(one)) for one in self.indexers]
        self.reader = searcher_pb2_grpc.SearcherStub(self.channel(self.searcher))
        self.dice, self.numbers = random.Random(SEED), itertools.count(1)
        self.allowed = {key: {0} for key in KEYS}
        self.generation, self.backup, self.tally = 0, None, collections.Counter()

    def write_pair(self, key):
        number = next(self.numbers)
        request = ipb.PutGrammarsRequest(grammars=[
            grammar(key + half, "word", labels={"n": str(number)}) for half in "12"])
        self.allowed.setdefault(key, set()).add(number)
        for writer in self.writers:
            with contextlib.suppress(grpc.RpcError):
                generation = writer.PutGrammars(request, timeout=TIMEOUT).generation
                self.assertGreater(generation, self.generation)
                self.generation, self.allowed[key] = generation, {number}
                self.tally["acknowledged"] += 1
                return True
        return False

    def check(self, timeout):
        """What the searcher has, if it answers."""
        try:
            hits = self.reader.Match(spb.MatchRequest(query="word", min_generation=self.generation),
                                     timeout=timeout).hits
        except grpc.RpcError:
            return None
        numbers = {hit.id: int(hit.labels["n"]) for hit in hits}
        for key in KEYS:
            self.assertEqual(numbers.get(key + "1"), numbers.get(key + "2"), "half a batch")
            self.assertIn(numbers.get(key + "1", 0), self.allowed[key], key)
        self.tally["checked"] += 1
        return {key: {numbers.get(key + "1", 0)} for key in KEYS}

    def settle(self):
        # No write in doubt may land after a later one.
        eventually(lambda: self.write_pair("last"))
        self.allowed = eventually(lambda: self.check(5))

    def traffic(self, done):
        for key in itertools.cycle(KEYS):
            if done.wait(0.005):
                return
            self.write_pair(key)
            self.check(0.2)

    def pause(self):
        time.sleep(TIMEOUT * 1.5 if self.dice.random() < 0.1 else self.dice.uniform(0, 0.2))

    def kill(self):
        service = self.dice.choice([*self.indexers, self.searcher])
        service.kill()
        service.start()

    def freeze(self):
        process = self.dice.choice([*self.indexers, self.searcher]).process
        process.send_signal(signal.SIGSTOP)
        self.pause()
        process.send_signal(signal.SIGCONT)

    def cut(self):
        link = self.dice.choice(self.links)
        link.is_open.clear()
        self.pause()
        link.is_open.set()

    def go_back(self):
        if not self.backup or self.dice.random() < 0.3:
            self.backup = self.back_up(), copy.deepcopy(self.allowed)
            self.write_pair(KEYS[0])
        for indexer in self.indexers:
            indexer.kill()
        self.restore(self.backup[0])
        self.allowed = copy.deepcopy(self.backup[1])
        for indexer in self.indexers:
            usual = indexer.arguments
            indexer.arguments += ("--restored",)
            indexer.start()
            indexer.arguments = usual

    def run_faults(self, *more):
        kinds = [self.kill, self.freeze, self.cut, self.go_back, *more]
        for step in range(int(os.environ.get("WFSEARCH_FAULTS", 10))):
            self.settle()
            fault = kinds[step] if step < len(kinds) else self.dice.choice(kinds)
            self.tally[fault.__name__] += 1
            if fault == self.go_back:
                fault()
                continue
            done = threading.Event()
            with concurrent.futures.ThreadPoolExecutor(1) as pool:
                traffic = pool.submit(self.traffic, done)
                try:
                    time.sleep(self.dice.uniform(0, 0.05))
                    fault()
                finally:
                    done.set()
            traffic.result()
        self.settle()
        print(dict(self.tally))


class Sqlite(Faults, SqliteCase):
    def test_nothing_acknowledged_is_lost_and_no_answer_is_wrong(self):
        self.begin([])
        self.run_faults()


class Postgresql(Faults, PostgresqlCase):
    def restart_database(self):
        self.database.stop()
        self.database.start()

    def test_nothing_acknowledged_is_lost_and_no_answer_is_wrong(self):
        links = [Relay(self, self.database.port) for _ in range(2)]
        self.begin(*(["--catalog-timeout", TIMEOUT, "--catalog",
                      self.database.url.replace(f":{self.database.port}/", f":{link.port}/")]
                     for link in links))
        self.links += links
        self.run_faults(self.restart_database)


if __name__ == "__main__":
    harness.main()
