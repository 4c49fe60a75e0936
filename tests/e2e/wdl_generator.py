"""Small random WDL workflows, with values for their inputs that reach every run."""

import dataclasses

from engines import ROUNDS, UNSET, Generated

# For each type, a value on each side of every constant that conditions compare it with.
VALUES = {"Boolean": [True, False], "Int": [-1, 0, 1], "String": ["a", "b", "other"]}
LITERALS = {"Boolean": ["true", "false"], "Int": ["-1", "0", "1"], "String": ['"a"', '"b"']}


@dataclasses.dataclass
class Input:
    name: str
    type: str
    optional: bool
    default: str | None

    def __str__(self):
        value = f" = {self.default}" if self.default else ""
        return f"{self.type}{'?' * self.optional} {self.name}{value}"

    def settings(self):
        """Its values, each with what it costs. UNSET stands for the default."""
        if not self.optional and not self.default:
            return [(value, 0) for value in VALUES[self.type]]
        values = VALUES[self.type] + [None] * bool(self.optional and self.default)
        changes = [value for value in values if spell(value) != self.default]
        return [(UNSET, 0)] + [(value, 1) for value in changes]


def spell(value):
    return f'"{value}"' if isinstance(value, str) else str(value).lower()


class Workflow(Generated):
    def __init__(self, rng, name, callee=None):
        super().__init__(rng, name, callee)
        self.calls_left = 2 if callee else 0
        self.is_main = callee is not None
        scope = []  # Of (expression, type, optional).
        for _ in range(rng.randint(1, 3 if callee else 2)):
            scope.append(self.add_input(scope))
        self.outputs = []
        body = self.block(scope, 0, False, 4 if callee else 3)
        for expression, kind, optional in rng.sample(scope, min(2, len(scope))):
            self.outputs.append((self.fresh("o"), kind, optional, expression))
        self.text = "\n".join([
            "version 1.1",
            f'import "{callee.name}.wdl" as lib' if callee else "",
            f"workflow {name} {{", "input {", *map(str, self.inputs),
            *(f"Array[Boolean] {array}" for array in self.arrays), "}", *body, "output {",
            *(f"{kind}{'?' * optional} {output} = {expression}"
              for output, kind, optional, expression in self.outputs), "}", "}",
            *self.tasks.values(), ""])

    def add_input(self, scope):
        rng = self.rng
        kind = rng.choice(["Boolean", "Boolean", "Boolean", "Int", "String"])
        default = rng.choice(LITERALS[kind]) if rng.random() < 0.65 else None
        optional = rng.random() < (0.15 if default else 0.5)
        if kind == "Boolean" and scope and not optional and rng.random() < 0.15:
            default = self.test(scope)
        added = Input(self.fresh("i"), kind, optional, default)
        self.inputs.append(added)
        self.choices[added.name] = added.settings()
        return added.name, kind, optional

    def test(self, scope):
        rng = self.rng
        expression, kind, optional = rng.choice(scope[-3:] if rng.random() < 0.5 else scope)
        if optional and rng.random() < 0.5:
            return f"{rng.choice(['', '!'])}defined({expression})"
        if optional:
            expression = f"select_first([{expression}, {rng.choice(LITERALS[kind])}])"
        if kind == "Int":
            return f"({expression} {rng.choice(['<', '<=', '==', '!=', '>=', '>'])} 0)"
        if kind == "String":
            return f"({expression} {rng.choice(['==', '!='])} {rng.choice(LITERALS[kind])})"
        return rng.choice([expression, expression, f"!{expression}", f"!{expression}",
                           f"({expression} == false)", f'("~{{{expression}}}" == "true")'])

    def condition(self, scope):
        form = self.rng.choice(["{}", "{}", "{}", "{} && {}", "{} || {}", "if {} then {} else {}"])
        return form.format(*(self.test(scope) for _ in range(3)))

    def value(self, scope, kind, may_be_none):
        fitting = [expression for expression, its_kind, optional in scope
                   if its_kind == kind and (may_be_none or not optional)]
        roll = self.rng.random()
        if fitting and roll < 0.6:
            return self.rng.choice(fitting)
        if roll > 0.85:
            return self.rng.choice(LITERALS[kind])
        if kind == "Boolean":
            return self.condition(scope)
        return "if {} then {} else {}".format(self.test(scope), *self.rng.sample(LITERALS[kind], 2))

    def block(self, scope, depth, in_scatter, size):
        """Lines, whose names it adds to `scope`."""
        lines = []
        for _ in range(size):
            roll = self.rng.random()
            if roll < (0.6, 0.25, 0)[depth]:
                inner = list(scope)
                lines += [f"if ({self.condition(scope)}) {{",
                          *self.block(inner, depth + 1, in_scatter, self.rng.randint(1, 2)), "}"]
                scope += [(expression, kind, True) for expression, kind, _ in inner[len(scope):]]
            elif roll > 0.88 and depth < 2 and self.is_main:
                item, array = self.fresh("x"), self.fresh("xs")
                self.arrays.append(array)
                self.choices[array] = [(items, len(items) - 1) for items in ROUNDS]
                lines += [f"scatter ({item} in {array}) {{",
                          *self.block(scope + [(item, "Boolean", False)], depth + 1, True, 2), "}"]
            elif self.calls_left and self.rng.random() < 0.45:
                lines.append(self.call_workflow(scope))
            elif self.rng.random() < 0.15:
                kind, name = self.rng.choice(list(VALUES)), self.fresh("d")
                lines.append(f"{kind} {name} = {self.value(scope, kind, False)}")
                scope.append((name, kind, False))
            else:
                lines.append(self.call_task(scope, self.is_main and not in_scatter))
        return lines

    def call_workflow(self, scope):
        self.calls_left -= 1
        label = self.fresh("c")
        arguments = []
        for wanted in self.callee.inputs:
            if self.rng.random() < 0.25:
                self.choices[f"{label}.{wanted.name}"] = wanted.settings()
                continue
            # Engines differ on None for an optional input that has a default.
            may_be_none = wanted.optional != bool(wanted.default)
            # What None gives in place of a computed default is only known to be of its type.
            may_be_none &= wanted.default in [None, *LITERALS[wanted.type]]
            arguments.append(f"{wanted.name} = {self.value(scope, wanted.type, may_be_none)}")
        scope += [(f"{label}.{output}", kind, optional)
                  for output, kind, optional, _ in self.callee.outputs]
        inputs = f" {{ input: {', '.join(arguments)} }}" if arguments else ""
        return f"call lib.{self.callee.name} as {label}{inputs}"

    def call_task(self, scope, may_read):
        """A file is read once in a run, so that each of its values is one choice."""
        name = self.fresh(f"{self.name}t")
        form = self.rng.choice(["none", "constant", "computed"] + ["read", "optional"] * may_read)
        output, kind, optional = {
            "none": ("", None, False),
            "constant": ('String out = "a"', "String", False),
            "computed": ("Boolean out = !flag", "Boolean", False),
            "read": (f'Boolean out = read_boolean("{name}")', "Boolean", False),
            "optional": (f'Int? out = if read_boolean("{name}") then 1 else None', "Int", True),
        }[form]
        if "read_boolean" in output:
            self.choices[f"file:{name}"] = [(True, 0), (False, 0)]
        self.tasks[name] = (f"task {name} {{ input {{ Boolean flag = true }} command <<< true >>> "
                            f"output {{ {output} }} }}")
        call = f"call {name} {{ input: flag = {self.value(scope, 'Boolean', True)} }}"
        if kind:
            scope.append((f"{name}.out", kind, optional))
        return call
