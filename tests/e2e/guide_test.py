"""The client and the examples of docs/integration.md, against the real services."""

import concurrent.futures
import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import threading

import grpc

import harness
from harness import ROOT, eventually
from web import Server

EXAMPLES = ROOT / "docs" / "examples"
sys.path.insert(0, str(EXAMPLES))
with harness.stubs():
    import client

GUIDE = (ROOT / "docs" / "integration.md").read_text()
PLATFORM, READER, REPLICA = (f"{name}-token-for-this-test" for name in ("all", "read", "replica"))
PUBLIC = {"visibility": "public"}


def block(language, holding):
    """The guide's one code block that holds some text."""
    [found] = [text for text in re.findall(f"```{language}\n(.*?)```", GUIDE, re.S)
               if holding in text]
    return found


def workflow(name, keyword):
    return f"%grammar {name}\nS -> '{keyword}'\n".encode()


class Guide(harness.Case):
    def setUp(self):
        super().setUp()
        self.tokens = self.write("tokens", f"{PLATFORM} read,write\n{READER} read default\n"
                                           f"{REPLICA} replicate\n")
        self.indexer = self.service("indexer", "--tokens", self.tokens, "--confine-reuse")
        self.replica = self.write("replica", REPLICA)
        self.searchers = []

    def start_searchers(self, count, *arguments):
        for _ in range(count):
            self.searchers.append(self.service(
                "searcher", *self.indexer.where, "--tokens", self.tokens,
                "--token-file", self.replica, *arguments))
        self.target = "ipv4:" + ",".join(searcher.address for searcher in self.searchers)
        self.channels = [self.enterContext(client.connect(target))
                         for target in (self.indexer.address, self.target)]
        self.client = client.Client(*self.channels, PLATFORM)

    def save(self, name, keyword, labels=PUBLIC):
        return self.client.save("project", f"{name}.bag", workflow(name, keyword), labels)

    def found(self, *arguments, **options):
        return [hit.id for hit in self.client.search(*arguments, **options).hits]

    def test_the_guides_own_commands_work(self):
        self.start_searchers(1)
        shutil.copytree(ROOT / "proto", self.folder / "proto")
        for name in "client.py", "variant-calling.ga":
            shutil.copy(EXAMPLES / name, self.folder)
        subprocess.run(["bash", "-ec", block("sh", "--python_out")], cwd=self.folder, check=True)
        script = block("python", "client.save").replace("127.0.0.1:7411", self.indexer.address)
        done = subprocess.run([sys.executable, "-c", script.replace("127.0.0.1:7412", self.target)],
                              cwd=self.folder, env={**os.environ, "TOKEN": PLATFORM},
                              stdout=subprocess.PIPE, text=True, check=True, timeout=120)
        self.assertIn("variant-calling", done.stdout)
        server = Server(self, *self.searchers[0].where)
        command = block("sh", "curl").replace("http://127.0.0.1:7410/", server.url)
        answer = subprocess.check_output(["bash", "-ec", command], timeout=120,
                                         env={**os.environ, "TOKEN": READER, "no_proxy": "*"})
        self.assertEqual(harness.ids(json.loads(answer)), ["project-7/variant-calling.ga"])

    def test_every_searcher_shows_a_write_to_its_writer(self):
        self.start_searchers(2)
        for version in range(20):
            generation = self.save("w", f"v{version}")
            self.assertEqual(self.found(f"v{version}", "u", min_generation=generation), ["w"])
            self.assertEqual(self.found(f"v{version - 1}", "u", min_generation=generation), [])
        # What makes it safe to retry.
        self.assertEqual(self.save("w", "v19"), generation)

    def test_a_refused_file_leaves_the_one_before(self):
        self.start_searchers(1)
        self.save("w", "bwa")
        with self.assertRaisesRegex(client.Refused, "w.bag"):
            self.client.save("project", "w.bag", b"S -> 'unclosed", PUBLIC)
        self.assertEqual(self.found("bwa", "u", min_generation=self.save("other", "x")), ["w"])

    def test_users_see_only_what_they_may(self):
        self.start_searchers(1)
        self.save("open", "bwa", {"owner": "u1", **PUBLIC})
        self.save("own", "bwa", {"owner": "u1"})
        self.save("unlabelled", "bwa", {})
        after = self.save("shared", "bwa", {"owner": "u2", "group": "lab"})
        self.assertEqual(self.found("bwa", "u1", [], after), ["open", "own"])
        self.assertEqual(self.found("bwa", "u3", ["x", "lab"], after), ["open", "shared"])
        self.assertEqual(self.found("bwa", 'u3" OR owner="u1', [], after), ["open"])
        after = self.save("open", "bwa", {"owner": "u1"})
        self.assertEqual(self.found("bwa", "u3", [], after), [])

    def test_tokens_decide_who_reads_and_writes(self):
        self.start_searchers(1)
        after = self.save("w", "bwa")
        self.client = client.Client(*self.channels, READER)
        self.assertEqual(self.found("bwa", "u", [], after), ["w"])
        with self.refused(grpc.StatusCode.PERMISSION_DENIED):
            self.save("w", "other")
        with self.refused(grpc.StatusCode.PERMISSION_DENIED):
            client.Client(*self.channels, READER, "elsewhere").search("bwa", "u")
        with self.refused(grpc.StatusCode.UNAUTHENTICATED):
            client.Client(*self.channels, "not-one-of-the-tokens").search("bwa", "u")

    @contextlib.contextmanager
    def load(self):
        """Searches from four threads, and fails if any query does."""
        generation = self.save("w", "bwa")
        done = threading.Event()
        self.answers, failures = [], []

        def search():
            while not done.is_set():
                try:
                    self.answers.append(self.found("bwa", "u", [], generation))
                except grpc.RpcError as error:
                    failures.append((error.code(), error.details()))

        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            threads = [pool.submit(search) for _ in range(4)]
            try:
                yield
            finally:
                done.set()
        for thread in threads:
            thread.result()
        self.assertEqual(failures[:5], [])
        self.assertEqual({tuple(answer) for answer in self.answers}, {("w",)})

    def await_answers(self):
        enough = len(self.answers) + 100
        eventually(lambda: len(self.answers) >= enough)

    def restart_in_turn(self, end):
        token = self.write("reader", READER)
        with self.load():
            for searcher in self.searchers * 2:
                self.await_answers()
                end(searcher)
                self.await_answers()
                searcher.start()
                eventually(lambda: searcher.is_ready("--token-file", token))
            self.await_answers()

    def test_restarting_searchers_in_turn_fails_no_query(self):
        self.start_searchers(2, "--drain-seconds", 1)
        self.restart_in_turn(harness.Service.stop)

    def test_killing_searchers_in_turn_fails_no_query(self):
        self.start_searchers(2)
        self.restart_in_turn(harness.Service.kill)


if __name__ == "__main__":
    harness.main()
