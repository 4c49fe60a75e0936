"""`index` on workflows as people have them: several folders, and git repositories."""

import os
import pty
import shutil
import subprocess
import zipfile

import harness
from harness import BIN, CASES, ROOT, ask, ids, run
from workflows import Case, caller, flow, git, pipeline, task

LFS = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"
GALAXY = (ROOT / "docs/examples/variant-calling.ga").read_text()


class Folders(Case):
    def test_those_whose_ids_would_collide_get_prefixes(self):
        folders = [self.put("one", pipeline("bwa")), self.put("x/wf", pipeline("star")),
                   self.put("y/wf", pipeline("salmon")),
                   self.put("apart", {"other.wdl": caller("O", "o.wdl"), "README.md": "x",
                                      "o.wdl": task("Step", "flye"), "a.yaml": "a: 1"})]
        self.put("one", {"README.md": "y", "a.yaml": "a: 2"})
        self.assertIn("get the prefix 'x/wf/'", run("index", *folders, *self.local).stderr)
        run("index", folders[0], *self.local)
        self.assertEqual([self.users(program) for program in ("bwa", "star", "salmon", "flye")],
                         [["one/main.wdl"], ["x/wf/main.wdl"], ["y/wf/main.wdl"], ["other.wdl"]])
        self.assertEqual(ids(ask("match", "one", *self.local)), [])
        self.assertIn("cannot be one source",
                      run("index", *folders, "--source", "s", *self.local, expect=1).stderr)

    def test_another_workflow_or_a_copy_gets_a_prefix_and_can_go_alone(self):
        run("index", self.put("first", pipeline("bwa")), *self.local)
        for name, program, path in (("other", "star", ""), ("copy", "bwa", ""),
                                    ("file", "flye", "main.wdl")):
            for _ in range(2):
                run("index", self.put(name, pipeline(program)) / path, *self.local)
            self.assertIn(f"{name}/main.wdl", self.users(program))
            run("delete", "--source", self.source_of(f"{name}/main.wdl"), *self.local)
            self.assertEqual(self.users("Step"), ["main.wdl"])

    def test_a_source_that_comes_to_collide_gets_a_prefix_then(self):
        run("index", self.put("a", {"own.wdl": flow("flye")}), *self.local)
        run("index", self.put("b", {"main.wdl": flow("bwa")}), *self.local)
        run("index", self.put("a", {"main.wdl": flow("star")}), *self.local)
        run("index", self.folder / "a", self.folder / "b", *self.local)
        self.assertEqual([self.users(program) for program in ("flye", "bwa", "star")],
                         [["a/own.wdl"], ["main.wdl"], ["a/main.wdl"]])

    def test_under_such_a_prefix_a_grammar_reuses_its_own_part(self):
        for name in "ab":
            run("index", self.put(name, {"main.bag": "S -> 'top' @part.bag",
                                         "part.bag": f"S -> '{name}'"}), *self.local)
        self.assertEqual([ids(ask("match", "top", name, *self.local)) for name in "ab"],
                         [["main.bag"], ["b/main.bag"]])

    def test_a_folder_that_has_moved_takes_its_ids_and_labels_along(self):
        files = pipeline("bwa") | {"more.wdl": flow("flye")}
        run("index", self.put("old", files), "--label", "see=few", *self.local)
        (self.folder / "old").rename(self.folder / "new")
        run("index", self.put("new", {"more.wdl": flow("raven")}), *self.local)
        run("index", self.put("old", pipeline("star")), *self.local)
        run("index", self.folder / "new", *self.local)
        self.assertEqual(self.users("Step", "--filter", "see=few"), ["main.wdl", "more.wdl"])
        self.assertEqual([self.users(program) for program in ("bwa", "flye", "star")],
                         [["main.wdl"], [], ["old/main.wdl"]])
        self.assertNotIn(self.folder.name, self.stored())

    def test_another_workflow_does_not_succeed_a_folder_that_is_gone(self):
        run("index", self.put("gone", pipeline("bwa")), "--label", "see=all", *self.local)
        shutil.rmtree(self.folder / "gone")
        run("index", self.put("new", pipeline("star")), *self.local)
        self.assertEqual(self.users("Step", "--filter", "see=all"), ["main.wdl"])
        self.assertEqual(self.users("star"), ["new/main.wdl"])

    def test_a_named_id_is_not_taken_from_another_source(self):
        for name in "abc":
            self.write(f"{name}/g.bag", f"%grammar same\nS -> '{name}'")
        run("index", self.folder / "a", "--prefix", "a/", *self.local)
        for name, prefix in ("b", "b/"), ("c", "a/"):
            done = run("index", self.folder / name, "--prefix", prefix, *self.local, expect=1)
            self.assertIn("rename one or use another namespace", done.stderr)
        (self.folder / "a/g.bag").rename(self.folder / "a/renamed.bag")
        run("index", self.folder / "a", "--prefix", "a/", *self.local)
        self.assertEqual(ids(ask("match", "a", *self.local)), ["same"])

    def test_an_empty_folder_or_a_broken_link_prunes_nothing(self):
        top = self.put("top", pipeline("bwa") | {"real/far.wdl": flow("star")})
        (top / "linked").symlink_to("real")
        run("index", top, *self.local)
        shutil.rmtree(top / "real")
        run("index", top, "--prune", *self.local)
        self.assertEqual(self.users("star"), ["linked/far.wdl"])
        before = self.stored()
        shutil.rmtree(top)
        for files in {}, {"README.md": "Mount it here.", "a.json": "{}"}:
            self.put("top", files).mkdir(exist_ok=True)
            done = run("index", top, "--prune", *self.local, expect=1)
            self.assertIn("holds no workflow", done.stderr)
            self.assertEqual(self.stored(), before)

    def test_a_named_file_is_known_by_its_content(self):
        texts = {"flow.ga.txt": GALAXY, "galaxy": GALAXY, "wdl": caller("W") + "task T {}",
                 "nextflow": "process A { script: 'bwa' }\nworkflow { A() }",
                 "snakemake": "rule a:\n  output: 'a'\n",
                 "argo": next((CASES / "readers/argo").glob("**/*.yaml")).read_text()}
        for name, text in texts.items():
            [result] = ask("index", self.write(f"{name}.d/{name}", text), *self.local)["results"]
            found = ask("show", result["ids"][0], *self.local)["labels"]["language"]
            self.assertEqual(found, name if "." not in name else "galaxy")
        for name in ("big.ga", "big.zip"):
            self.assertIn("Git LFS pointer",
                          run("index", self.write(name, LFS), *self.local, expect=1).stderr)

    def test_a_named_file_brings_what_it_imports_and_nothing_else(self):
        self.put("r", {"flows/main.wdl": caller("W", "../tasks/mid.wdl"),
                       "flows/other.wdl": caller("Other"), "tasks/t.wdl": task("Step", "bwa"),
                       "tasks/mid.wdl": caller("Step", "t.wdl"), "secret.json": "{}",
                       "flows/Snakefile": "configfile: '../secret.json'\nrule a:\n output: 'a'"})
        done = run("index", self.folder / "r/flows/main.wdl", self.folder / "r/flows/Snakefile",
                   *self.local)
        self.assertEqual((done.stderr, self.users("bwa")), ("", ["^/tasks/mid.wdl", "main.wdl"]))
        self.assertNotRegex(self.stored(), r'"path":"[^"]*(other|secret)')

    def test_links_are_followed_and_task_folders_are_not(self):
        text = caller("W", "gone.wdl")
        top = self.put("top", {"work/keep.wdl": text, f"work/3f/{'a1' * 15}/copy.wdl": text,
                               "node_modules/p/x.wdl": text})
        (top / "linked").symlink_to("work")
        (top / "loop").symlink_to(top)
        (top / "work/back").symlink_to(top)
        run("index", top, *self.local)
        self.assertEqual(self.users("Step"), ["linked/keep.wdl", "work/keep.wdl"])

    def test_the_summary_tells_what_was_left_and_what_is_gone(self):
        top = self.put("top", pipeline("bwa") | {"notes.txt": "x", "old.wdl": caller("Old")})
        with zipfile.ZipFile(top / "more.zip", "w") as archive:
            archive.writestr("a.wdl", "")
        done = run("index", top, *self.local)
        self.assertIn("1 that is not a workflow, and 1 that looked like one", done.stdout)
        self.assertIn("more.zip: this archive has workflows", done.stderr)
        (top / "old.wdl").unlink()
        self.assertIn("1 stored file is gone from the folder, or left out; --prune",
                      run("index", top, *self.local).stderr)

    def test_an_unknown_id_gets_close_ones_that_the_filter_lets_through(self):
        run("index", self.put("a", pipeline("bwa")), "--prefix", "lab/", "--label", "own=a",
            *self.local)
        for command in (["show", "mian.wdl"], ["delete", "main.wdl"], ["used-by", "lab/main.wld"],
                        ["explain", "Main.wdl", "x"]):
            self.assertIn("did you mean 'lab/main.wdl'?",
                          run(*command, *self.local, expect=1).stderr)
        self.assertNotIn("lab", run("explain", "main.wdl", "x", "--filter", "own=b", *self.local,
                                    expect=1).stderr)

    def test_sources_are_deleted_by_label(self):
        for name, text, label in (("a", "%grammar part\nS -> 'x'", "1"), ("b", "S -> @part", "1"),
                                  ("c", "S -> 'x'", "2")):
            run("index", self.write(f"{name}/{name}.bag", text), "--label", f"k={label}",
                *self.local)
        run("delete", "--label", "k=1", *self.local)
        self.assertEqual(ids(ask("match", "x", *self.local)), ["c.bag"])
        self.assertIn("no source has k=1",
                      run("delete", "--label", "k=1", *self.local, expect=1).stderr)

    def test_a_terminal_is_shown_progress(self):
        top = self.put("top", {f"{i}.ga": GALAXY + " " * 300_000 for i in range(5)})
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        subprocess.run([BIN / "wfsearch", "index", top, *self.local], stdout=subprocess.DEVNULL,
                       stderr=theirs, check=True)
        os.close(theirs)
        self.assertRegex(os.read(ours, 9999).decode(), r"reading .*\[#+ +\] +\d+% indexing")


class Repositories(Case):
    def setUp(self):
        super().setUp()
        self.repository = self.folder / "align"
        self.url = f"file://{self.repository}"
        subprocess.run(["git", "init", "-qb", "main", self.repository], check=True)

    def git(self, *arguments):
        return git(self.repository, *arguments)

    def commit(self, files, tag=None):
        self.git("rm", "-rq", "--ignore-unmatch", ".")
        self.put("align", files)
        self.git("add", "-A")
        self.git("commit", "-qm", "change")
        if tag:
            self.git("tag", "-am", tag, tag)
        return self.git("rev-parse", "HEAD")

    def as_if_at(self, address):
        return os.environ | {"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_VALUE_0": address,
                             "GIT_CONFIG_KEY_0": f"url.{self.url}.insteadOf"}

    def test_running_it_again_updates_the_source_and_a_failure_changes_nothing(self):
        self.commit(pipeline("bwa") | {"old.wdl": caller("Old")})
        run("index", self.url, *self.local)
        self.assertEqual(self.users("bwa"), ["main.wdl", "old.wdl"])
        self.commit(pipeline("star"))
        run("index", self.url + "/", *self.local)
        self.assertEqual((self.users("bwa"), self.users("star")), ([], ["main.wdl"]))
        before = self.stored()
        self.repository.rename(self.folder / "moved")
        self.assertIn("cannot fetch it", run("index", self.url, *self.local, expect=1).stderr)
        self.assertEqual(self.stored(), before)
        self.assertFalse(list((self.folder / "local").glob("wfsearch-*")))

    def test_a_repository_does_not_take_over_the_ids_of_another_source(self):
        run("index", self.put("folder", pipeline("star")), *self.local)
        self.commit(pipeline("bwa"))
        self.assertIn("'align/'", run("index", self.url, *self.local).stderr)
        self.assertEqual((self.users("star"), self.users("bwa")),
                         (["main.wdl"], ["align/main.wdl"]))

    def test_versions_are_one_hit_from_the_newest_that_fits(self):
        oldest = self.commit(pipeline("tophat"))
        for tag, program in (("3.9", "hisat2"), ("3.10-rc1", "star"), ("3.10", "star")):
            self.commit(pipeline(program) | {"README.md": f"Aligns reads, once by hisat2. {tag}"},
                        tag)
        run("index", f"{self.url}#3.10", f"{self.url}#3.9", f"{self.url}#{oldest[:8]}", *self.local)
        run("index", self.url, "--ref", "3.10-rc1", *self.local)

        def versions(query):
            [hit] = ask("find", query, *self.local)["hits"]
            return [hit["version"], *(other["version"] for other in hit["versions"])]

        self.assertEqual(versions("align"), ["3.10", "3.10-rc1", "3.9", oldest[:12]])
        self.assertEqual(versions("hisat2")[0], "3.9")
        self.assertEqual(versions("tophat"), [oldest[:12]])
        self.assertIn("also version 3.10-rc1", run("find", "star", *self.local).stdout)

    def test_a_short_hash_is_found_where_only_a_tag_reaches(self):
        self.commit(pipeline("bwa"))
        self.git("checkout", "-q", "--detach")
        commit = self.commit(pipeline("star"), "aside")
        self.git("checkout", "-q", "main")
        run("index", f"{self.url}#{commit[:8]}", *self.local)
        self.assertEqual(self.users("star"), [f"align@{commit[:12]}/main.wdl"])

    def test_a_folder_can_say_which_version_it_is(self):
        for version, program in (("2.0", "star"), ("1.0", "bwa")):
            run("index", self.put("f", pipeline(program)), "--version-of", "lab", "--version",
                version, *self.local)
        self.assertEqual(ids(ask("find", "align", *self.local)), ["lab@2.0/main.wdl"])
        self.assertEqual(self.users("bwa"), ["lab@1.0/main.wdl"])

    def test_hits_link_to_the_line_and_secrets_stay_secret(self):
        commit = self.commit(pipeline("bwa"))
        for host, middle in (("github.com", "blob"), ("gitlab.com", "-/blob")):
            self.local = ["--data", self.folder / host]
            address = f"https://ann:hunter2@{host}/lab/align.git"
            said = [run("index", address + ref, *self.local, env=self.as_if_at(address),
                        expect=status) for ref, status in (("", 0), ("#absent", 1))]
            base = f"https://{host}/lab/align/{middle}/{commit}/main.wdl"
            [hit] = ask("find", "bwa", *self.local)["hits"]
            self.assertEqual((hit["url"], hit["steps"][0]["url"]), (base + "#L3", base + "#L4"))
            self.assertEqual(ask("search", "bwa", *self.local)["hits"][0]["url"], base + "#L3")
            self.assertNotIn("hunter2", "".join(done.stdout + done.stderr for done in said))
            for path in (self.folder / host).glob("**/*.*"):
                self.assertNotIn(b"hunter2", path.read_bytes())

    def test_nothing_is_read_as_an_option(self):
        self.commit(pipeline("bwa"))
        mark = self.folder / "mark"
        for arguments in ([f"{self.url}#--upload-pack=touch {mark}"], [f"{self.url}#main:x"],
                          [self.url, f"--ref=--upload-pack=touch {mark}"],
                          [f"ssh://-oProxyCommand=touch${{IFS}}{mark}/x"]):
            self.assertRegex(run("index", *arguments, *self.local, expect=1).stderr,
                             "not the name of a branch|start with a dash")
        self.assertFalse(mark.exists())

    def test_the_demo_takes_what_index_takes(self):
        self.commit(pipeline("bwa"), "1.0")
        done = subprocess.run([ROOT / "docs/examples/demo.sh", BIN, self.url, "--ref", "1.0", "--",
                               "bwa"], capture_output=True, text=True, check=True)
        self.assertIn("1. Align 1.0  align@1.0/main.wdl", done.stdout)


if __name__ == "__main__":
    harness.main()
