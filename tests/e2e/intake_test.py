"""`index` on workflows as people have them: several folders, archives and git repositories."""

import io
import json
import os
import pty
import resource
import subprocess
import tarfile
import zipfile

import harness
from harness import BIN, CASES, ROOT, ask, ids, run

LFS = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"
GALAXY = (ROOT / "docs/examples/variant-calling.ga").read_text()


def task(name, program):
    return f"version 1.0\ntask {name} {{ command {{ {program} x }} }}\n"


def caller(name, path="tasks.wdl"):
    return f'version 1.0\nimport "{path}" as t\nworkflow {name} {{\n  call t.Step\n}}\n'


def pipeline(program):
    return {"main.wdl": caller("Align"), "tasks.wdl": task("Step", program)}


class Case(harness.Case):
    def put(self, folder, files):
        for name, text in files.items():
            self.write(f"{folder}/{name}", text)
        return self.folder / folder

    def users(self, program):
        return ids(ask("match", f"tool={program}", *self.local))

    def stored(self):
        return run("export", *self.local).stdout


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

    def test_a_workflow_keeps_its_parts_when_another_source_takes_their_ids(self):
        first = self.put("first", pipeline("bwa") | {"own.wdl": caller("Own")})
        second = self.put("second", pipeline("star") | {"new.wdl": caller("New")})

        def check(bwa, star):
            self.assertEqual((self.users("bwa"), self.users("star")), (bwa, star))

        run("index", first, *self.local)
        self.assertIn("taken over", run("index", second, *self.local).stderr)
        check(["own.wdl"], ["main.wdl", "new.wdl"])
        run("index", self.write("first/own.wdl", caller("Renamed")).parent, *self.local)
        check(["main.wdl", "own.wdl"], ["new.wdl"])
        export = self.write("export.jsonl", self.stored())
        self.local = ["--data", self.folder / "restored"]
        run("restore", export, *self.local)
        check(["main.wdl", "own.wdl"], ["new.wdl"])
        run("delete", "--source", ask("show", "own.wdl", *self.local)["source"], *self.local)
        check([], ["new.wdl"])
        run("index", second, *self.local)
        self.assertNotIn("kept", run("list", "--scope", "all", *self.local).stdout)

    def test_a_named_id_is_not_taken_across_prefixes(self):
        for name in "abc":
            self.write(f"{name}/g.bag", f"%grammar same\nS -> '{name}'")
        run("index", self.folder / "a", "--prefix", "a/", *self.local)
        done = run("index", self.folder / "b", "--prefix", "b/", *self.local, expect=1)
        self.assertIn("rename one or use another namespace", done.stderr)
        self.assertEqual(ids(ask("match", "a", *self.local)), ["same"])
        run("index", self.folder / "c", "--prefix", "a/", *self.local)
        self.assertEqual(ids(ask("match", "c", *self.local)), ["same"])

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
        (top / "linked").symlink_to(self.put("elsewhere", {"far.wdl": text}))
        (top / "loop").symlink_to(top)
        (self.folder / "elsewhere/back").symlink_to(top)
        run("index", top, *self.local)
        self.assertEqual(self.users("Step"), ["linked/far.wdl", "work/keep.wdl"])

    def test_the_summary_tells_what_was_left_and_what_is_gone(self):
        top = self.put("top", pipeline("bwa") | {"notes.txt": "x", "old.wdl": caller("Old")})
        with zipfile.ZipFile(top / "more.zip", "w") as archive:
            archive.writestr("a.wdl", "")
        done = run("index", top, *self.local)
        self.assertIn("1 that is not a workflow, and 1 that looked like one", done.stdout)
        self.assertIn("more.zip: this archive has workflows", done.stderr)
        (top / "old.wdl").unlink()
        self.assertIn("1 stored file is gone from the folder; --prune",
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


class Archives(Case):
    def zip(self, name, files):
        with zipfile.ZipFile(self.folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
            for path, text in files.items():
                archive.writestr(path, text)
        return self.folder / name

    def tar(self, name, files, links={}):
        with tarfile.open(self.folder / name, "w:" + name.partition(".tar.")[2]) as archive:
            for path, text in files.items():
                member = tarfile.TarInfo(path)
                member.size = len(text)
                archive.addfile(member, io.BytesIO(text.encode()))
            for path, target in links.items():
                member = tarfile.TarInfo(path)
                member.type, member.linkname = tarfile.SYMTYPE, target
                archive.addfile(member)
        return self.folder / name

    def test_each_kind_is_read_without_its_top_folder_and_updated(self):
        files = {f"repo-main/{path}": text for path, text in pipeline("bwa").items()}
        for make, name in ((self.zip, "a.zip"), (self.zip, "download"), (self.tar, "a.tar"),
                           (self.tar, "a.tar.gz"), (self.tar, "a.tar.bz2"), (self.tar, "a.tar.xz")):
            self.local = ["--data", self.folder / f"data-{name}"]
            run("index", make(name, files | {"repo-main/lé.wdl": caller("Old")}), *self.local)
            self.assertEqual(self.users("bwa"), ["lé.wdl", "main.wdl"])
            run("index", make(name, files), *self.local)
            self.assertEqual(self.users("bwa"), ["main.wdl"])

    def test_a_crate_names_its_workflow(self):
        graph = [{"@id": "ro-crate-metadata.json", "about": {"@id": "./"}},
                 {"@id": "./", "mainEntity": {"@id": "main.wdl"}, "description": "Maps reads."}]
        run("index", self.zip("w.crate.zip", pipeline("bwa") | {
            "ro-crate-metadata.json": json.dumps({"@graph": graph})}), *self.local)
        self.assertEqual(ask("find", "bwa", *self.local)["hits"][0]["snippet"]["text"],
                         "Maps reads.")

    def test_links_within_it_are_followed(self):
        archive = self.tar("a.tar", {"main.wdl": caller("W", "lib/t.wdl"),
                                     "real/tasks.wdl": task("Step", "bwa")},
                           {"lib": "real", "real/t.wdl": "tasks.wdl", "real/up": "..",
                            "out.wdl": "../../etc/x.wdl"})
        self.assertIn("out.wdl: it is a link", run("index", archive, *self.local, expect=1).stderr)
        self.assertEqual(self.users("bwa"), ["main.wdl"])

    def test_bad_members_are_refused_by_name_and_nothing_is_written(self):
        files = pipeline("bwa") | {"../up.wdl": "x", f"{self.folder}/root.wdl": "x",
                                   "huge.wdl": " " * (300 << 20)}

        def cap():
            if not harness.SANITIZED:
                resource.setrlimit(resource.RLIMIT_DATA, (280 << 20, 280 << 20))

        archives = [self.zip("a.zip", files), self.tar("a.tar.gz", files)]
        before = set(self.folder.iterdir())
        for archive in archives:
            done = run("index", archive, *self.local, expect=1, preexec_fn=cap)
            for cause in ("../up.wdl: the path leaves", "root.wdl: the path leaves",
                          "huge.wdl: larger than the file size limit"):
                self.assertIn(cause, done.stderr)
        self.assertEqual(set(self.folder.iterdir()) - before, {self.folder / "local"})
        self.assertEqual(self.users("bwa"), ["main.wdl"])

    def test_one_that_is_cut_short_changes_nothing(self):
        files = pipeline("bwa") | {"noise.wdl": "#" + os.urandom(50_000).hex()}
        for make, name in ((self.zip, "a.zip"), (self.tar, "a.tar.gz")):
            archive = make(name, files)
            run("index", archive, *self.local)
            before = self.stored()
            archive.write_bytes(archive.read_bytes()[:20_000])
            self.assertIn("damaged", run("index", archive, *self.local, expect=1).stderr)
            self.assertEqual(self.stored(), before)


class Repositories(Case):
    def setUp(self):
        super().setUp()
        self.repository = self.folder / "align"
        self.url = f"file://{self.repository}"
        subprocess.run(["git", "init", "-qb", "main", self.repository], check=True)

    def git(self, *arguments):
        return subprocess.run(["git", "-C", self.repository, "-c", "user.name=test", "-c",
                               "user.email=", *arguments], check=True, capture_output=True,
                              text=True).stdout.strip()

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
        self.assertFalse(list((self.folder / "local").glob("wfsearch-git-*")))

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
