"""A real PostgreSQL server on loopback."""

import os
import pathlib
import shutil
import signal
import socket
import subprocess

from harness import eventually

PASSWORD = "never-in-a-log"


class Postgres:
    def __init__(self, folder):
        self.bin = max(pathlib.Path("/usr/lib/postgresql").glob("*/bin"))
        self.data = pathlib.Path(folder) / "postgres"
        self.data.mkdir()
        # PostgreSQL refuses to run as root.
        self.user = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
        if self.user:
            os.chmod(folder, 0o755)
            shutil.chown(self.data, **self.user)
        subprocess.run([self.bin / "initdb", "--no-sync", "--auth=trust", "-U", "test", self.data],
                       check=True, capture_output=True, cwd="/", **self.user)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"postgresql://test:{PASSWORD}@127.0.0.1:{self.port}/postgres"
        self.start()

    def start(self):
        self.process = subprocess.Popen(
            [self.bin / "postgres", "-D", self.data, "-h", "127.0.0.1", "-p", str(self.port),
             "-k", ""], stderr=subprocess.DEVNULL, cwd="/", **self.user)
        eventually(lambda: self.sql("SELECT 1").returncode == 0)

    def sql(self, statement):
        return subprocess.run([self.bin / "psql", "-XAtc", statement, self.url],
                              capture_output=True, text=True)

    def script(self, text):
        subprocess.run([self.bin / "psql", "-Xqv", "ON_ERROR_STOP=1", self.url], input=text,
                       capture_output=True, text=True, check=True)

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        self.process.wait(60)
