"""`index` on zip and tar archives, whole and damaged."""

import io
import json
import os
import random
import resource
import tarfile
import zipfile

import harness
from harness import ask, run
from workflows import Case, caller, flow, pipeline, task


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
        self.assertEqual(self.users("bwa"), ["a/main.wdl", "main.wdl"])

    def test_one_that_is_cut_short_changes_nothing(self):
        files = pipeline("bwa") | {"noise.wdl": "#" + os.urandom(50_000).hex()}
        for make, name in ((self.zip, "a.zip"), (self.tar, "a.tar.gz")):
            archive = make(name, files)
            run("index", archive, *self.local)
            before = self.stored()
            archive.write_bytes(archive.read_bytes()[:20_000])
            self.assertIn("damaged", run("index", archive, *self.local, expect=1).stderr)
            self.assertEqual(self.stored(), before)

    def test_a_flipped_bit_changes_nothing(self):
        dice = random.Random(1)
        files = {f"{name}.wdl": flow(name) + "#" + dice.randbytes(300).hex() for name in "abcd"}
        for make, name in ((self.zip, "a.zip"), (self.tar, "a.tar.gz"), (self.tar, "a.tar.bz2"),
                           (self.tar, "a.tar.xz")):
            self.local = ["--data", self.folder / f"data-{name}"]
            archive = make(name, files)
            run("index", archive, *self.local)
            whole, before = archive.read_bytes(), self.stored()
            # No checksum covers a zip's names.
            places = [whole.find(b"b.wdl"), whole.rfind(b"c.wdl")] if name == "a.zip" else []
            for place in places + dice.sample(range(8, len(whole)), 12):
                damaged = bytearray(whole)
                damaged[place] ^= 1 << dice.randrange(8)
                archive.write_bytes(damaged)
                run("index", archive, *self.local, expect=None)
                self.assertEqual(self.stored(), before, (name, place))

    def test_a_tar_file_that_is_cut_or_damaged_between_members_changes_nothing(self):
        archive = self.tar("a.tar", {f"{name}.wdl": flow(name) for name in "abc"})
        run("index", archive, *self.local)
        whole, before = archive.read_bytes(), self.stored()
        for damaged in (whole[:1024], whole[:2048], whole[:1024] + b"x" + whole[1025:],
                        whole[:1024] + bytes(512) + whole[1536:]):
            archive.write_bytes(damaged)
            self.assertIn("damaged", run("index", archive, *self.local, expect=1).stderr)
            self.assertEqual(self.stored(), before)

    def test_one_that_is_like_another_which_is_gone_removes_nothing(self):
        files = {f"{name}.wdl": flow(name) for name in "ab"}
        first = self.tar("ann.tar", files | {"c.wdl": flow("bwa")})
        run("index", first, *self.local)
        first.unlink()
        run("index", self.tar("bob.tar", files), *self.local)
        self.assertEqual(self.users("bwa"), ["c.wdl"])

    def test_one_with_no_workflow_removes_nothing(self):
        run("index", self.zip("a.zip", pipeline("bwa")), *self.local)
        done = run("index", self.zip("a.zip", {"README.md": "x"}), *self.local, expect=1)
        self.assertIn("holds no workflow", done.stderr)
        self.assertEqual(self.users("bwa"), ["main.wdl"])

    def test_a_member_that_cannot_be_read_fails_only_itself(self):
        files = pipeline("bwa") | {"reads.dat": "x" * 99, "other.wdl": flow("star")}
        run("index", self.zip("a.zip", files), *self.local)
        for field, value in (6, 1), (8, 9):  # It is encrypted; it is in Deflate64.
            for name, status in (b"reads.dat", 0), (b"other.wdl", 1):
                archive = self.zip("a.zip", files)
                data = bytearray(archive.read_bytes())
                data[data.find(name) - 30 + field] = data[data.rfind(name) - 44 + field] = value
                archive.write_bytes(data)
                done = run("index", archive, *self.local, expect=status)
                self.assertEqual("other.wdl: cannot read it" in done.stderr, status == 1)
                self.assertEqual(self.users("bwa") + self.users("star"), ["main.wdl", "other.wdl"])


if __name__ == "__main__":
    harness.main()
