"""What `index` leaves out of a folder, since it may be a secret."""

import re
import zipfile

import harness
from harness import ROOT, run
from workflows import Case, flow, git

GALAXY = (ROOT / "docs/examples/variant-calling.ga").read_text()


class Secrets(Case):
    def paths(self):
        return set(re.findall(r'"file":\{"path":"([^"]*)"', self.stored()))

    def test_hidden_files_stay_out_but_for_the_listing(self):
        kept = {"main.wdl": flow("bwa"), ".dockstore.yml": "version: 1.2",
                "sub/.github/.dockstore.yml": "version: 1.2"}
        files = kept | {".secrets.yaml": "key: 1", "sub/.env.json": "{}", ".draft.wdl": flow("x"),
                        "sub/.github/ci.yml": "on: push"}
        top = self.put("top", files)
        (top / "innocent.yaml").symlink_to(".secrets.yaml")
        self.assertIn("left out: 4", run("index", top, *self.local).stdout)
        self.assertEqual(self.paths(), set(kept))
        with zipfile.ZipFile(self.folder / "a.zip", "w") as archive:
            for path, text in files.items():
                archive.writestr(path, text)
        run("index", self.folder / "a.zip", *self.local)
        self.assertEqual(self.paths(), set(kept))

    def test_nothing_is_read_behind_a_link_that_leaves(self):
        outside = self.put("outside", {"key.json": "{}", "far.wdl": flow("star")})
        top = self.put("top", {"Snakefile": "configfile: 'config.json'\nrule a:\n output: 'a'",
                               "..2027/mounted.yaml": "a: 1"})
        for name, target in (("config.json", outside / "key.json"), ("linked", outside),
                             ("far.wdl", outside / "far.wdl"), ("..data", "..2027"),
                             ("mounted.yaml", "..data/mounted.yaml")):
            (top / name).symlink_to(target)
        run("index", top / "Snakefile", *self.local)
        self.assertEqual(self.paths(), {"Snakefile"})
        self.assertIn("linked: a link on its way leaves", run("index", top, *self.local).stderr)
        self.assertEqual(self.paths(), {"Snakefile", "mounted.yaml"})

    def test_what_git_ignores_stays_out_unless_it_is_tracked_or_a_workflow(self):
        self.write(".gitignore", "*.md\n")
        for is_repository in False, True:
            self.local = ["--data", self.folder / f"data-{is_repository}"]
            top = self.put(f"top-{is_repository}", {
                ".gitignore": "*.json\n!open.json\n/local/\n", "sub/.gitignore": "*.yaml\n",
                "key.json": "{}", ":odd.json": "{}", "open.json": "{}", "tracked.json": "{}",
                "README.md": "x", "a.yaml": "a: 1", "sub/deep/b.yaml": "inputs: secret",
                "local/env.nf": "params.token = 'x'", "local/env.smk": "TOKEN = 'x'",
                "local/mine.wdl": flow("bwa"), "local/site.config": "x = 1", "flow.json": GALAXY})
            if is_repository:
                git(top, "init", "-q")
                git(top, "add", "-f", "tracked.json")
            run("index", top, *self.local)
            self.assertEqual(self.paths() - {"tracked.json"},
                             {"open.json", "README.md", "a.yaml", "local/mine.wdl", "flow.json"})
            self.assertEqual("tracked.json" in self.paths(), is_repository)

    def test_a_named_path_is_read_and_a_workflow_of_that_kind_outlives_pruning(self):
        top = self.put(".top", {"main.wdl": flow("bwa"), ".hidden.wdl": flow("star"),
                                "key.json": "{}", ".gitignore": "key.json"})
        (top / "far.wdl").symlink_to(self.write("far.wdl", flow("flye")))
        run("index", top / ".hidden.wdl", top / "far.wdl", top, top / "key.json", *self.local)
        self.assertEqual(self.paths(), {"main.wdl", ".hidden.wdl", "far.wdl", "key.json"})
        run("index", top, "--prune", *self.local)
        self.assertEqual(self.paths(), {"main.wdl", ".hidden.wdl", "far.wdl"})


if __name__ == "__main__":
    harness.main()
