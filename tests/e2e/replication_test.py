"""Searchers and their caches, when things break."""

import shutil

import harness
from harness import CASES, ROOT, ask, batch, eventually, ids, run


def truncate(path):
    with path.open("r+b") as file:
        file.truncate(path.stat().st_size // 2)


def flip(path):
    with path.open("r+b") as file:
        file.seek(path.read_bytes().index(b"disease"))
        file.write(b"e")


def contents(path):
    """None while it is away: a damaged index is removed before it is built again."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


class Replication(harness.Case):
    def setUp(self):
        super().setUp()
        self.start_both()
        self.index(CASES / "grammars" / "paper.bag")

    def answer(self):
        eventually(self.searcher.is_ready)
        return ids(ask("search", "OMIM", *self.searcher.where))

    def test_a_damaged_segment_is_replaced_at_start(self):
        for damage in (truncate, flip):
            self.searcher.stop()
            self.indexer.stop()
            for service in (self.indexer, self.searcher):
                damage(*service.data.glob("*/*.segment"))
            self.searcher.start()
            self.assertFalse(self.searcher.is_ready())
            self.indexer.start()
            self.assertEqual(self.answer(), ["disease"])

    def test_a_segment_that_is_damaged_in_use_is_replaced(self):
        for service in (self.indexer, self.searcher):
            segment, = service.data.glob("*/*.segment")
            whole = segment.read_bytes()
            for damage in (truncate, flip):
                damage(segment)
                eventually(lambda: contents(segment) == whole)
                self.assertEqual(self.answer(), ["disease"])

    def test_a_searcher_answers_and_restarts_without_its_indexer(self):
        self.indexer.kill()
        eventually(lambda: not ask("status", *self.searcher.where)["following"])
        self.assertEqual(self.answer(), ["disease"])
        self.searcher.kill()
        self.searcher.start()
        self.assertEqual(self.answer(), ["disease"])

    def test_a_wiped_indexer_is_noticed_at_the_same_generation(self):
        before = ask("status", *self.searcher.where)
        self.indexer.stop()
        shutil.rmtree(self.indexer.data)
        run("index", self.write("in/new.bag", "S -> 'OMIM'"), "--data", self.indexer.data)
        self.indexer.start()
        eventually(lambda: "new.bag" in run("match", "OMIM", *self.searcher.where,
                                            expect=None).stdout)
        after = ask("status", *self.searcher.where)
        self.assertEqual(after["generation"], before["generation"])
        self.assertEqual(self.answer(), ["new.bag"])


class StoredFormats(harness.Case):
    """tests/formats/N was written by the release with format N, and must always open."""

    def test_each_opens_whole_with_or_without_its_index(self):
        folders = sorted((ROOT / "tests" / "formats").glob("[0-9]*"))
        self.assertTrue(folders)
        fresh = self.folder / "fresh"
        run("index", self.write("a.bag", "S -> 'a'"), "--data", fresh)

        def formats(data):
            return {file.read_bytes()[8] for file in data.glob("index/*.segment")}

        for folder, how in ((f, how) for f in folders for how in ("whole", "catalog", "export")):
            data = self.folder / f"{folder.name}-{how}"
            if how == "export":
                run("restore", folder / "export.jsonl", "--data", data)
            else:
                shutil.copytree(folder / "data", data)
            if how == "catalog":
                shutil.rmtree(data / "index")
            responses = batch("search", ["23andMe HapMap", "tool=raven tool=racon",
                                         "tool=raven tool=flye"],
                              "--filter", "owner=lab", "--data", data)
            self.assertEqual([[(hit["id"], round(hit["score"], 4)) for hit in response["hits"]]
                              for response in responses],
                             [[("disease", 0.1111)], [("choice.ga", 0.25)], []])
            if how == "whole":
                self.assertEqual(formats(data), formats(fresh))
            self.assertEqual(run("export", "--data", data).stdout.count('"file":{'), 2)


if __name__ == "__main__":
    harness.main()
