"""Small workflows in folders, and what an index has of them."""

import subprocess

import harness
from harness import ask, ids, run


def git(folder, *arguments):
    return subprocess.run(["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=",
                           *arguments], check=True, capture_output=True, text=True).stdout.strip()


def flow(program):
    """A workflow in one file."""
    return task("Step", program) + "workflow Flow { call Step }\n"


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

    def users(self, program, *arguments):
        return ids(ask("match", f"tool={program}", *arguments, *self.local))

    def stored(self):
        return run("export", *self.local).stdout

    def source_of(self, name):
        return ask("show", name, *self.local)["source"]
