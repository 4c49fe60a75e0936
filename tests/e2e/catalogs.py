"""A case for each kind of catalog, which can back it up and restore it."""

import contextlib
import os
import sqlite3
import subprocess

from api import ApiCase
from postgres import Postgres

# WFSEARCH_DEFAULT_TIMEOUTS=1 tries the real ones.
HASTY = [] if os.environ.get("WFSEARCH_DEFAULT_TIMEOUTS") else ["--catalog-timeout", 3]


class SqliteCase(ApiCase):
    catalog = []

    def back_up(self):
        backup = self.enterContext(contextlib.closing(sqlite3.connect(":memory:")))
        with contextlib.closing(sqlite3.connect(self.indexer.data / "catalog.sqlite")) as live:
            live.backup(backup)
        return backup

    def restore(self, backup):
        with contextlib.closing(sqlite3.connect(self.indexer.data / "catalog.sqlite")) as live:
            backup.backup(live)

    def wipe(self):
        """Each indexer has a folder of its own."""


class PostgresqlCase(ApiCase):
    def setUp(self):
        super().setUp()
        self.database = Postgres(self.folder)
        self.addCleanup(self.database.stop)
        self.catalog = ["--catalog", self.database.url, *HASTY]

    def back_up(self):
        return subprocess.check_output(
            [self.database.bin / "pg_dump", "--clean", "--if-exists", self.database.url], text=True)

    def restore(self, backup):
        subprocess.run([self.database.bin / "psql", "-Xq1v", "ON_ERROR_STOP=1", "-f", "-",
                        self.database.url], input=backup, text=True, check=True,
                       stdout=subprocess.DEVNULL)

    def wipe(self):
        subprocess.run([self.database.bin / "psql", "-Xqv", "ON_ERROR_STOP=1",
                        "-c", "DROP DATABASE postgres WITH (FORCE)", "-c",
                        "CREATE DATABASE postgres", self.database.url.removesuffix("postgres")
                        + "template1"], check=True)
