"""Small random Snakemake workflows, each with every configuration that its tests tell apart."""

import itertools
import json
import random

# Each has its values, and the ways to test it. X stands for reading it.
SETTINGS = {
    "trim": ([True, False, "yes"], ["X", "not X", "X is True"]),
    "dedup": ([False, True], ["X", "not X", "bool(X)"]),
    "mode": (["fast", "slow", "deep", "other"],
             ["X == 'fast'", "X != 'slow'", "X in ('slow', 'deep')", "'deep' == X",
              "X not in {'fast'}", "{'fast': True, 'slow': False}.get(X, False)"]),
    "qc.tool": (["one", "two", "other"], ["X == 'one'", "X == 'two'", "X in ['one', 'two']"]),
    "depth": ([2, 0, 1, 3, 4], ["X > 2", "X <= 2", "1 < X < 4", "X == 3"]),
    "extras": ([["a"], [], ["b"], ["a", "b"]], ["'a' in X", "'b' in X", "'b' not in X"]),
}


def nested(values):
    tree = {}
    for name, value in values.items():
        *parents, last = name.split(".")
        inner = tree
        for parent in parents:
            inner = inner.setdefault(parent, {})
        inner[last] = value
    return tree


def indented(lines):
    return ["    " + line for line in lines]


class Workflow:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.names = self.rng.sample(sorted(SETTINGS), 3)
        self.defaults = {name: self.rng.choice(SETTINGS[name][0]) for name in self.names}
        # The others have their defaults as fallbacks.
        self.in_file = {name for name in self.names if self.rng.random() < 0.7}
        self.numbers = itertools.count()
        self.rules, self.preamble, self.files = [], [], {}
        body = self.block(0) + self.block(0)
        self.files["config.yaml"] = json.dumps(
            nested({"project": "x"} | {name: self.defaults[name] for name in self.in_file}))
        self.files["Snakefile"] = "\n".join([
            'configfile: "config.yaml"', "WANTED = []", *self.preamble,
            "rule all:", "    input: lambda wildcards: WANTED", *body, ""])

    def __str__(self):
        return "".join(f"=== {name}\n{text}\n" for name, text in self.files.items())

    def configurations(self):
        for values in itertools.product(*(SETTINGS[name][0] for name in self.names)):
            yield nested(dict(zip(self.names, values)))

    def read(self, name):
        *parents, last = name.split(".")
        if name in self.in_file:
            return "config" + "".join(f"[{key!r}]" for key in (*parents, last))
        return ("config" + "".join(f".get({key!r}, {{}})" for key in parents)
                + f".get({last!r}, {self.defaults[name]!r})")

    def test(self, is_plain=False, depth=0):
        rng, number = self.rng, next(self.numbers)
        if depth == 0 and rng.random() < 0.3:
            return rng.choice(["({}) and ({})", "({}) or ({})", "all([{}, {}])"]).format(
                self.test(is_plain, 1), self.test(is_plain, 1))
        name = rng.choice(self.names)
        test, value = rng.choice(SETTINGS[name][1]), self.read(name)
        form = "plain" if is_plain else rng.choice(["plain", "variable", "branches", "function"])
        if form == "variable":
            self.preamble.append(f"V{number} = {value}")
            return test.replace("X", f"V{number}")
        if form == "branches":
            self.preamble += [f"V{number} = 'no'", f"if {test.replace('X', value)}:",
                              f"    V{number} = 'yes'"]
            return f"V{number} == 'yes'"
        if form == "function":
            self.preamble += [f"def f{number}(x):", f"    if {test.replace('X', 'x')}:",
                              "        return True", "    return False"]
            return f"f{number}({value})"
        return test.replace("X", value)

    def rule(self, name=None, in_module=False):
        name = name or f"step{next(self.numbers)}"
        self.rules.append(name)
        lines = [f"rule {name}:", f'    output: "{name}.txt"', '    shell: "touch {output}"']
        want = f'WANTED.append("{name}.txt")'
        return lines + ([] if in_module else self.rng.choice(
            [[want], [want], [], [f"if {self.test()}:", "    " + want]]))

    def block(self, depth):
        rng, number = self.rng, next(self.numbers)
        kind = rng.choice(["if", "if", "chain", "include", "module", "loop", "check"]
                          if depth == 0 else ["rule", "rule", "if"] if depth == 1 else ["rule"])
        if kind == "rule":
            return self.rule()
        if kind == "check":
            stop = rng.choice(["raise ValueError('no')", "sys.exit(1)"])
            return ["import sys", f"if ({self.test()}) and ({self.test()}):", "    " + stop,
                    *self.block(0)]
        if kind == "include":
            self.files[f"rules/part{number}.smk"] = "\n".join(self.block(1) + [""])
            return [f"if {self.test()}:", f'    include: "rules/part{number}.smk"']
        if kind == "module":
            self.files[f"module{number}.smk"] = "\n".join([
                f"if {self.test(is_plain=True)}:", *indented(self.rule(in_module=True)),
                "else:", *indented(self.rule(in_module=True)), ""])
            return [f"module m{number}:", f'    snakefile: "module{number}.smk"',
                    "    config: config", f"use rule * from m{number}"]
        if kind == "loop":
            self.rules += [f"step{number}a", f"step{number}b"]
            return [f"for part, on in [('a', {self.test()}), ('b', {self.test()})]:",
                    "    if not on:", "        continue", "    rule:",
                    f'        name: f"step{number}{{part}}"',
                    f'        output: f"step{number}{{part}}.txt"',
                    '        shell: "touch {output}"']
        lines = [f"if {self.test()}:", *indented(self.block(depth + 1))]
        if kind == "chain":
            lines += [f"elif {self.test()}:", *indented(self.block(depth + 1))]
        if rng.random() < 0.6:
            lines += ["else:", *indented(self.block(depth + 1))]
        return lines
