"""What one user of a platform can learn of another's workflows."""

import random
import shutil

import grpc

import harness
from api import ApiCase, grammar, spb

PUBLIC, PRIVATE = {"see": "all"}, {"see": "few"}
FILTER = {"all_of": [{"any_of": [{"key": "see", "value": "all"}]}]}


class Privacy(ApiCase):
    def test_reuse_is_confined_to_the_own_source_and_shared_ones(self):
        self.start_both("--confine-reuse", "--shared-sources", "library,other")
        prying = [("bob.bag", "S -> 'mine' @\"ann/plan.bag\"", PUBLIC)]
        [absent] = self.send("bob", prying)
        self.assertIn("neither in its own source nor in a shared one", absent)
        self.send("ann", [("plan.bag", "S -> 'secret'", PRIVATE)], prefix="ann/")
        self.assertEqual(self.send("bob", prying), [absent])
        with self.refused(grpc.StatusCode.FAILED_PRECONDITION, "neither"):
            self.put(grammar("direct", reuses=["ann/plan.bag"]))
        self.send("library", [("part.bag", "S -> 'common'", PUBLIC)])
        self.assertEqual(self.send("bob", [("own.bag", "S -> 'own'", PUBLIC),
                                           ("bob.bag", "S -> @own.bag @part.bag", PUBLIC)]), [])
        self.assertEqual(self.found("own common"), ["bob.bag"])
        self.assertEqual(self.found("secret", filter=FILTER), [])

    def test_by_default_reuse_crosses_only_to_the_same_labels_or_none(self):
        self.start_both()

        def reuse(name, labels=PUBLIC):
            return self.send("bob", [("bob.bag", f"S -> 'mine' @{name}", labels)])

        absent = reuse("plan.bag")
        self.send("ann", [("plan.bag", "S -> 'secret'", PRIVATE), ("bare.bag", "S -> 'bare'", {}),
                          ("open.bag", "S -> 'open'", PUBLIC), ("via.bag", "S -> @plan.bag", {})])
        self.assertEqual((reuse("plan.bag"), reuse("plan.bag", {})), (absent, absent))
        self.assertTrue(reuse("via.bag"))
        with self.refused(grpc.StatusCode.FAILED_PRECONDITION, "undefined"):
            self.put(grammar("direct", reuses=["plan.bag"]))
        self.assertEqual(self.found("secret", filter=FILTER), [])
        self.assertEqual(self.send("ann", deleted=["plan.bag", "via.bag"]), [])
        self.assertEqual((reuse("bare.bag"), reuse("open.bag")), ([], []))

    def test_a_change_that_would_break_that_is_refused_and_names_no_one_elses_file(self):
        self.start_both()
        self.send("ann", [("part.bag", "S -> 'common'", {}),
                          ("plan.bag", "S -> 'secret'", PRIVATE)])
        self.send("bobs", [("bobs.bag", "S -> 'top' @part.bag", PUBLIC)])
        errors = self.send("ann", [("part.bag", "S -> @plan.bag", {})])
        errors += self.send("ann", deleted=["part.bag"])
        for change in ({"files": [("part.bag", "S -> 'secret'", PRIVATE)]},
                       {"labels": {"values": PRIVATE}}):
            with self.assertRaises(grpc.RpcError) as caught:
                self.send("ann", **change)
            errors.append(caught.exception.details())
        self.assertEqual([("another source" in error, "bobs" in error) for error in errors],
                         [(True, False)] * 4, errors)
        self.assertEqual((self.found("top common"), self.found("top secret")), (["bobs.bag"], []))

    def test_reuse_that_was_allowed_once_stays_and_is_restored(self):
        self.start_both("--shared-sources", "ann")
        self.send("ann", [("plan.bag", "S -> 'old'", PRIVATE)])
        self.send("bob", [("bob.bag", "S -> 'top' @plan.bag", PUBLIC)])
        export = self.write("export", harness.run("export", *self.indexer.where).stdout)
        self.start_both()
        self.assertEqual(harness.run("restore", export, *self.indexer.where).stderr, "")
        self.assertEqual(self.send("bob", [("bob.bag", "S -> 'edited' @plan.bag", PUBLIC)]), [])
        self.assertEqual(self.found("edited old"), ["bob.bag"])
        self.assertTrue(self.send("bob", [("new.bag", "S -> @bob.bag", PUBLIC)]))

    def test_errors_name_nothing_of_other_sources(self):
        self.start_both("--shared-sources", "library")
        self.send("library", [("part.bag", "S -> 'common'", PUBLIC)])
        self.send("annes", [("annes.bag", "%grammar annes\nS -> @part.bag\n"
                                          "%grammar taken\nS -> 'x'", PRIVATE)])
        [deleting] = self.send("library", deleted=["part.bag"])
        [clashing] = self.send("bob", [("bob.bag", "%grammar taken\nS -> 'y'", PUBLIC)])
        for error in deleting, clashing:
            self.assertIn("another source", error)
            self.assertNotIn("annes", error)

    def test_a_refused_file_gives_its_labels_to_the_version_that_stays(self):
        self.start_both()
        for path, good, broken in (
                ("a.bag", "S -> 'wombat'", "S -> 'unclosed"),
                ("b.bag", "S -> 'wombat'", "S -> @undefined"),
                ("c.wdl", "version 1.0\nworkflow wombat {}", "version 1.0\nworkflow {")):
            self.send("s", [(path, good, PUBLIC)])
            self.assertEqual(self.found("wombat", filter=FILTER), [path])
            [error] = self.send("s", [(path, broken, PRIVATE)])
            self.assertIn(path, error)
            self.assertEqual(self.found("wombat", filter=FILTER), [])
            self.assertIn(path, self.found("wombat"))

    def test_nor_does_that_version_gain_from_them(self):
        self.start_both()
        self.send("s", [("a.bag", "S -> 'wombat'", PRIVATE)])
        self.assertTrue(self.send("s", [("a.bag", "S -> 'unclosed", PUBLIC)]))
        self.send("s", labels={"values": {"team": "x"}})
        for narrow in (FILTER, {"none_of": [{"key": "see", "value": "few"}]},
                       {"all_of": [{"any_of": [{"key": "team", "value": "x"}]}]}):
            self.assertEqual(self.found("wombat", filter=narrow), [])
        self.assertEqual(self.found("wombat"), ["a.bag"])

    def test_a_source_has_its_prefix_and_labels_before_it_has_a_file(self):
        self.start_both()
        self.assertTrue(self.send("s", [("a.bag", "S -> '", {})], prefix="p/",
                                  labels={"values": PRIVATE}))
        export = self.write("export", harness.run("export", *self.indexer.where).stdout)
        for is_restored in False, True:
            if is_restored:
                self.start_both()
                harness.run("restore", export, *self.indexer.where)
            self.send("s", [("a.bag", "S -> 'x'", {})])
            [hit] = self.search("x", min_generation=self.generation).hits
            self.assertEqual((hit.id, hit.labels["see"]), ("p/a.bag", "few"))

    def test_a_hidden_word_takes_the_work_of_an_unknown_one(self):
        self.start_both()
        self.send("lab", [("open.bag", "S -> 'common'", PUBLIC),
                          ("shut.bag", "S -> 'secret'", PRIVATE)])
        hidden, unknown = (self.search(f"common {word}", filter=FILTER,
                                       min_generation=self.generation).stats
                           for word in ("secret", "absent"))
        hidden.engine_micros = unknown.engine_micros = 0
        self.assertEqual(hidden, unknown)

    def test_hidden_workflows_change_no_filtered_response(self):
        self.start_both("--confine-reuse", "--shared-sources", "base,open")
        dice = random.Random(15)
        words = [f"{start}{end}" for start in ("align", "call", "trim")
                 for end in ("ment", "bot", "fast", "mers")]

        def add(source, labels, count, vocabulary, reusable):
            def body():
                return " ".join(f"'{word}'" for word in dice.sample(vocabulary, dice.randint(1, 3)))
            files = [(f"{source}{number}.bag",
                      f"S -> {body()} C {dice.choice(reusable)}\nC -> {body()} | {body()}",
                      {**labels, "team": dice.choice(source)}) for number in range(count)]
            self.assertEqual(self.send(source, files), [])

        add("base", PUBLIC, 3, words[:9], [""])
        add("open", PUBLIC, 20, words[:9], ["", "", "@base0.bag", "@base1.bag"])
        requests = []
        for _ in range(40):
            query = " ".join(dice.choice(["{}", "{}", "{}", "{}s", "{}x", "{:.5}*"]).format(word)
                             for word in dice.sample(words, dice.randint(1, 3)))
            name = dice.choice(["open1.bag", "base0.bag", "base2.bag", "shut1.bag", "shut.bag"])
            requests += [
                ("Find", {"query": query, "page_size": 3, "count_labels": ["team"]}),
                ("Search", {"query": query, "page_size": 3, "trees_per_hit": 1,
                            "max_near_misses": 3, "count_labels": dice.choice([[], ["team"]])}),
                ("Match", {"query": query, "page_size": 3}), ("Complete", {"prefix": query[:3]}),
                ("Explain", {"query": query, "id": name}), ("Inspect", {"id": name}),
                ("ListUsers", {"id": name})]
        self.assertEqual({name for name, _ in requests} | {"GetSearcherStatus"},
                         set(spb.DESCRIPTOR.services_by_name["Searcher"].methods_by_name))

        def answer(name, fields):
            try:
                response = getattr(self.reader, name)(getattr(spb, f"{name}Request")(
                    filter=FILTER, min_generation=self.generation, **fields))
            except grpc.RpcError as error:
                return error.code(), error.details()
            response.generation = response.stats.engine_micros = 0
            return response

        before = [answer(*request) for request in requests]
        self.assertGreater(sum(bool(getattr(one, "hits", ())) for one in before), 40)
        add("shut", PRIVATE, 40, words, ["", "@base0.bag", "@base2.bag", "@open1.bag"])
        for request, expected in zip(requests, before):
            self.assertEqual(answer(*request), expected, request)
        # Built again, the index has the hidden and the visible in the same lists.
        self.indexer.stop()
        shutil.rmtree(self.indexer.data / "index")
        self.indexer.start()
        harness.eventually(lambda: self.reader.GetSearcherStatus(
            spb.GetSearcherStatusRequest()).segment_count == 1)
        for request, expected in zip(requests, before):
            self.assertEqual(answer(*request), expected, request)


if __name__ == "__main__":
    harness.main()
