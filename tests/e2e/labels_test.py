"""Labels as the command line gives them and filters by them. WFSEARCH_ROUNDS adds random runs."""

import itertools
import json
import os
import random
import shutil

import harness
from harness import ask, batch, ids, run
from workflows import Case, caller, flow, task

PUBLIC, PRIVATE = ["--label", "see=public"], ["--label", "see=private"]
# The two ways to show only what is public.
FILTERS = [["--filter", "see=public"], ["--filter", "see!=private"]]


class Labels(Case):
    def seen(self, program):
        return [self.users(program, *way) for way in FILTERS]

    def test_those_given_with_a_file_are_that_files(self):
        c = self.put("c", {f"{name}.wdl": flow(name) for name in ("a", "b", "third")})
        run("index", c / "a.wdl", *PRIVATE, *self.local)
        run("index", c / "b.wdl", *PUBLIC, *self.local)
        for again in [c / "third.wdl"], [c / "a.wdl"], [c]:
            run("index", *again, *self.local)
            self.assertEqual(self.seen("Step"), [["b.wdl"], ["b.wdl", "third.wdl"]])
        self.assertIn("a.wdl keeps the labels", run("index", c, *PUBLIC, *self.local).stderr)
        self.assertEqual(self.seen("Step"), [["b.wdl", "third.wdl"]] * 2)
        run("delete", *PUBLIC, *self.local)
        self.assertEqual(self.users("Step"), ["a.wdl"])

    def test_what_a_file_brings_has_its_labels_and_is_not_quoted_under_others(self):
        c = self.put("c", {"a.wdl": caller("A", "lib.wdl"), "lib.wdl": flow("bwa"),
                           "b.wdl": flow("star"), "README.md": "It studies the quokka."})
        run("index", c / "a.wdl", *PRIVATE, *self.local)
        run("index", c / "b.wdl", *PUBLIC, *self.local)
        self.assertEqual(self.seen("bwa"), [[], []])
        self.assertEqual(ids(ask("find", "quokka", *self.local)), ["a.wdl"])

    def test_what_a_file_has_brought_follows_its_labels_unless_it_is_named(self):
        c = self.put("c", {"a.wdl": caller("A", "lib.wdl"), "lib.wdl": flow("bwa")})
        run("index", c / "a.wdl", *PUBLIC, *self.local)
        run("index", c / "a.wdl", *PRIVATE, *self.local)
        self.assertEqual(self.seen("bwa"), [[], []])
        run("index", c / "lib.wdl", *PRIVATE, *self.local)
        run("index", c / "a.wdl", *PUBLIC, *self.local)
        self.assertEqual(self.seen("bwa"), [["a.wdl"]] * 2)

    def test_a_file_is_not_stored_under_other_labels_by_a_folder_above_or_below(self):
        c = self.put("c", {"a.wdl": flow("star"), "sub/x.wdl": flow("bwa")})
        calls = [[c, *PUBLIC], [c / "sub/x.wdl", *PRIVATE]]
        for first, second in calls, calls[::-1]:
            self.local = ["--data", self.folder / first[-1]]
            run("index", *first, *self.local)
            self.assertIn("has this file too", run("index", *second, *self.local, expect=1).stderr)
            self.assertEqual(len(self.users("bwa")), 1)
        self.assertEqual((self.seen("bwa"), self.seen("star")), ([[], []], [["a.wdl"]] * 2))

    def test_a_guess_that_a_folder_has_moved_hands_no_labels_to_other_content(self):
        files = {"a.wdl": flow("star")}
        run("index", self.put("one", files), *PUBLIC, *self.local)
        shutil.rmtree(self.folder / "one")
        done = run("index", self.put("two", files | {"b.wdl": flow("bwa")}), *self.local, expect=1)
        self.assertIn("is much like source", done.stderr)
        self.assertEqual(self.users("bwa"), [])

    def test_old_content_passes_only_what_its_old_and_new_labels_both_pass(self):
        broken = {"refused": "version 1.0\nworkflow {", "unsent": " " * (33 << 20), "gone": None}
        for (old, new), (how, text), named in itertools.product(
                [(PRIVATE, PUBLIC), (PUBLIC, PRIVATE)], broken.items(), ["a.wdl", ""]):
            if named and text is None:
                continue
            with self.subTest(old=old, how=how, named=named):
                self.local = ["--data", self.folder / f"{old[1]}-{how}-{named}"]
                c = self.put("c", {"a.wdl": flow("bwa"), "b.wdl": flow("star")})
                owner = ["--label", "owner=ann"]
                run("index", c / named, *old, *owner, *self.local)
                self.write("c/a.wdl", text) if text else (c / "a.wdl").unlink()
                run("index", c / named, *new, *owner, *self.local, expect=1 if text else 0)
                self.assertEqual(self.seen("bwa"), [[], []])
                self.assertEqual(self.users("bwa", "--filter", "owner=ann"), ["a.wdl"])
                run("index", self.write("c/a.wdl", flow("flye")), *self.local)
                self.assertEqual(self.users("flye", "--filter", new[1]), ["a.wdl"])

    def test_a_key_that_nothing_has_is_refused_if_misspelt_and_else_named(self):
        run("index", self.write("a.wdl", flow("bwa")), "--label", "visibility=private", *self.local)
        for command in (["find", "bwa"], ["search", "bwa"], ["match", "bwa"], ["complete", "b"],
                        ["explain", "a.wdl", "bwa"], ["used-by", "a.wdl"],
                        ["serve", "--listen", "127.0.0.1:0"]):
            for typo in "visibilty!=private", "Visibility=private":
                done = run(*command, "--filter", typo, *self.local, expect=1)
                self.assertEqual(done.stdout, "")
                self.assertIn("did you mean 'visibility'?", done.stderr)
        for command in "find", "search":
            said = run(command, "bwa", "--filter", "state!=retired", *self.local).stdout
            self.assertRegex(said, "(?s)Nothing has the key 'state'.*a.wdl")
            said = run(command, "bwa", "--filter", "state=live", *self.local).stdout
            self.assertRegex(said,
                             "Nothing has the key 'state'.\nNo workflow within the filter.*\n$")


class Model:
    """Three people's folders, with the same file names, and what each has asked for."""

    NAMES = ["main.wdl", "lib.wdl", "a.bag", "b.bag", "README.md"]

    def __init__(self, case, seed):
        self.case, self.dice = case, random.Random(seed)
        self.where = case.local = ["--data", case.folder / f"data{seed}"]
        self.folders = [case.folder / str(seed) / name for name in ("ann", "bob", "cy")]
        self.numbers = itertools.count()
        self.on_disk = {}  # By file: the word that only this version of it has.
        self.labels = {}  # By file or folder.
        self.stored = {}  # By file: the word that was accepted last.
        self.accepted_as = {}  # By word: its file, and the label that it was accepted under.
        self.deleted = set()
        self.sources = {}
        self.ids = {}
        self.counts = dict.fromkeys(["refused", "crossing", "hidden", "shown"], 0)
        for folder in self.folders:
            for name in self.NAMES:
                self.edit(folder / name, 0)

    def label_of(self, file):
        return self.labels.get(file) or self.labels.get(file.parent)

    def edit(self, file, chance_to_break=0.3):
        word = self.on_disk[file] = f"w{next(self.numbers):03}q"
        about = f'meta {{ description: "On told{word} things." }}'
        reused = [f'@"{name}"' for other, name in self.ids.items() if other != file]
        text = {
            "main.wdl": task("Own", word) + 'import "lib.wdl" as t\n'
            f"workflow Main {{ {about} call Own call t.Lib }}",
            "lib.wdl": task("Step", word) + f"workflow Lib {{ {about} call Step }}",
            "README.md": f"It is about told{word} things.",
        }.get(file.name) or f"S -> '{word}' {self.dice.choice(reused + [''])}"
        is_broken = self.dice.random() < chance_to_break and file.suffix != ".md"
        self.case.write(file, text + " ' { (" * is_broken)

    def index(self, path, *options):
        label = self.dice.choice(["public", "private", None])
        folder = path if path.is_dir() else path.parent
        done = run("index", path, *options, *["--label", f"see={label}"] * bool(label), "--json",
                   *self.where, expect=None)
        if "error:" in done.stderr:
            return
        if label:
            self.labels[path] = label
        for result in json.loads(done.stdout)["results"]:
            file = folder / result["path"]
            if result["outcome"] == "OUTCOME_DELETED":
                self.forget(file)
            elif result["outcome"] == "OUTCOME_REFUSED":
                self.counts["refused"] += 1
                if file not in self.stored:
                    self.labels.pop(file, None)
            elif file.exists() and (path in (file, folder) or
                                    file.name in ("lib.wdl", "README.md")):
                self.accept(file, path)

    def accept(self, file, named):
        stored = self.on_disk[file]
        if file not in self.stored and named not in (file, file.parent):
            self.labels[file] = self.labels.get(named)
        self.stored[file] = stored
        self.accepted_as[stored] = file, self.label_of(file)
        self.deleted.discard(file)

    def forget(self, file):
        for table in self.stored, self.labels:
            table.pop(file, None)

    def step(self):
        folder = self.dice.choice(self.folders)
        file = folder / self.dice.choice(self.NAMES)
        action = self.dice.random()
        if action < 0.5:
            self.edit(file)
            self.index(file if file.suffix != ".md" and action < 0.35 else folder)
        elif action < 0.65:
            self.index(file if file.exists() and file.suffix != ".md" else folder)
        elif action < 0.8:
            file.unlink(missing_ok=True)
            self.on_disk.pop(file, None)
            self.index(folder, *["--prune"] * self.dice.randint(0, 1))
        elif action < 0.86:
            away = folder.rename(folder.with_name("away"))
            folder.mkdir()
            run("index", folder, "--prune", *self.where, expect=None)
            shutil.rmtree(folder)
            away.rename(folder)
        elif action < 0.94 and file in self.ids:
            if run("delete", self.ids[file], *self.where, expect=None).returncode == 0:
                self.deleted.add(file)
        elif folder in self.sources and run("delete", "--source", self.sources[folder],
                                            *self.where, expect=None).returncode == 0:
            self.labels.pop(folder, None)
            for name in self.NAMES:
                self.forget(folder / name)

    def check(self):
        files = {}  # By id.
        self.ids, self.sources = {}, {}
        for grammar in ask("list", "--scope", "all", *self.where).get("grammars", []):
            [folder] = (one for one in self.folders if grammar["source"].startswith(one.name))
            self.sources[folder] = grammar["source"]
            files[grammar["id"]] = folder / grammar["file"]
            if not grammar["module"]:
                self.ids[folder / grammar["file"]] = grammar["id"]
        words = list(self.accepted_as)

        def holders(*arguments):
            return zip(words, ([files[name] for name in ids(response)] for response in
                               batch("match", words, "--scope", "all", *arguments, *self.where)))

        for word, found in holders():
            file = self.accepted_as[word][0]
            self.counts["crossing"] += any(other.parent != file.parent for other in found)
            if (self.stored.get(file) == word and file.exists() and file not in self.deleted
                    and file.suffix != ".md"):
                self.case.assertIn(file, found, f"{word} is lost")
        private = [word for word, (file, label) in self.accepted_as.items()
                   if "private" in (label, self.label_of(file))]
        for way in FILTERS:
            for word, found in holders(*way):
                file = self.accepted_as[word][0]
                kind = "hidden" if word in private else "shown"
                self.counts[kind] += word in private or any(found)
                for other in found if word in private else []:
                    self.case.assertEqual((other.parent, other != file), (file.parent, True), word)
            shown = str([response["hits"] for response in batch(
                "find", ["things", *(f"told{word}" for word in private)], "-k", 99, *way,
                *self.where)])
            for response in ask("find", "-k", 99, *way, *self.where), shown:
                for word in private:
                    self.case.assertNotIn(f"On told{word}", str(response))
                    self.case.assertNotIn(f"about told{word}", str(response))


class AnyMix(Case):
    def test_nothing_private_is_found_and_nothing_is_lost(self):
        counts = []
        for seed in range(int(os.environ.get("WFSEARCH_ROUNDS", 1 if harness.SANITIZED else 3))):
            model = Model(self, seed)
            model.index(model.folders[0])
            for step in range(30):
                model.step()
                with self.subTest(seed=seed, step=step):
                    model.check()
            counts.append(model.counts)
        print(counts)
        for kind in "refused", "hidden", "shown":
            self.assertGreater(sum(count[kind] for count in counts), 0, kind)


if __name__ == "__main__":
    harness.main()
