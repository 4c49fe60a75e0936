"""Starts the real programs on loopback, and talks to them."""

import contextlib
import json
import os
import pathlib
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
import unittest

import grpc

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("WFSEARCH_BUILD", ROOT / "build"))
BIN = BUILD / "bin"
CASES = ROOT / "tests" / "cases"
SHARED = ROOT.parent / "shared"
SANITIZED = BUILD.name == "asan"
SKIPPED = 77
DIRECT = [("grpc.enable_http_proxy", 0), ("grpc.max_reconnect_backoff_ms", 200)]


def run(*arguments, expect=0, **options):
    """Runs the client, and checks its exit status unless `expect` is None."""
    done = subprocess.run([BIN / "wfsearch", *map(str, arguments)], capture_output=True,
                          text=True, timeout=300, **options)
    assert expect in (None, done.returncode), (arguments, done.returncode, done.stderr)
    return done


def fails(kind, *arguments):
    """What a service says as it refuses to start."""
    listen = [] if "--listen" in arguments else ["--listen", "127.0.0.1:0"]
    done = subprocess.run([BIN / f"wfsearch-{kind}", *listen, *arguments], capture_output=True,
                          text=True, timeout=60)
    assert done.returncode in (1, 2), done.stderr
    return done.stderr


def ask(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)


def batch(command, queries, *arguments):
    done = run(command, "--batch", "-", "--json", *arguments, input="\n".join(queries) + "\n")
    return [json.loads(line) for line in done.stdout.splitlines()]


def ids(response):
    return [hit["id"] for hit in response["hits"]]


def eventually(check, seconds=60):
    """Returns the first true result of `check`."""
    end = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return result


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


class Service:
    """An indexer or a searcher. It keeps its port when it is started again."""

    def __init__(self, kind, data, *arguments, **options):
        self.kind, self.data, self.arguments, self.options = kind, data, arguments, options
        self.address = "127.0.0.1:0"
        self.log = data.with_suffix(".log")
        self.start()

    @property
    def where(self):
        return [f"--{self.kind}", self.address]

    def start(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [BIN / f"wfsearch-{self.kind}", "--listen", self.address, "--data", self.data,
                 *map(str, self.arguments)], stderr=log, **self.options)
        self.address = eventually(lambda: self.logged("listening"))

    def logged(self, message):
        """The address in a log line, once there is one."""
        assert self.process.poll() is None, self.log.read_text()
        found = re.search(f'"{message}","address":"([^"]+)"', self.log.read_text())
        return found and found[1]

    def is_ready(self, *arguments):
        return run("status", *self.where, *arguments, expect=None).returncode == 0

    def stop(self):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
        status = self.process.wait(60)
        assert status in (0, -signal.SIGKILL), f"exit status {status}\n{self.log.read_text()}"

    def kill(self):
        self.process.kill()
        self.process.wait()


class Case(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.local = ["--data", self.folder / "local"]

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def service(self, kind, *arguments, **options):
        data = pathlib.Path(tempfile.mkdtemp(dir=self.folder))
        service = Service(kind, data, *arguments, **options)
        self.addCleanup(service.stop)
        return service

    def channel(self, service):
        return self.enterContext(grpc.insecure_channel(service.address, DIRECT))

    @contextlib.contextmanager
    def refused(self, code, cause=""):
        with self.assertRaises(grpc.RpcError) as caught:
            yield
        self.assertEqual(caught.exception.code(), code, caught.exception.details())
        self.assertIn(cause, caught.exception.details())

    def start_both(self, *indexer_arguments):
        self.indexer = self.service("indexer", *indexer_arguments)
        self.searcher = self.service("searcher", *self.indexer.where)
        eventually(self.searcher.is_ready)

    def index(self, *arguments, **options):
        """Indexes through the indexer, and waits for the searcher to have it."""
        response = ask("index", *arguments, *self.indexer.where, **options)
        run("status", *self.searcher.where, "--generation", response["generation"])
        return response


@contextlib.contextmanager
def stubs():
    """Generates the Python stubs of the API, and puts them on the path."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["protoc", "-I", ROOT / "proto", f"--python_out={folder}",
                        f"--grpc_out={folder}",
                        "--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin",
                        *(ROOT / "proto").glob("wfsearch/v1/*.proto")], check=True)
        sys.path.insert(0, folder)
        yield folder


def require(is_there, missing):
    """Without a program from elsewhere the tests are skipped, but in CI that is a failure."""
    if is_there:
        return
    if os.environ.get("CI") == "true":
        sys.exit(missing)
    print(f"skipped: {missing}")
    sys.exit(SKIPPED)


def main(needs=None):
    if needs and not needs.exists():
        print(f"skipped: there is no {needs}")
        sys.exit(SKIPPED)
    unittest.main()
