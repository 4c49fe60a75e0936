"""Small random CWL workflows, with values for their inputs that reach every run."""

import json

from engines import ROUNDS, UNSET, Generated

# For each type, a value on each side of every constant that conditions compare it with.
VALUES = {"boolean": [True, False], "int": [-1, 0, 1], "string": ["a", "b", "", "other"],
          "enum": ["a", "b"]}
LITERALS = {"boolean": [True, False], "int": [-1, 0, 1], "string": ["a", "b"], "enum": ["a", "b"]}
TESTS = {
    "boolean": ["X", "X", "!X", "!X", "X === false", "X == false", "X != true", "X == 1",
                "String(X) === 'true'"],
    "int": ["X < 0", "X <= 0", "X == 0", "X !== 0", "X >= 0", "0 < X", "X", "X == '0'"],
    "string": ["X == 'a'", "X !== 'a'", "X === 'b'", "'b' != X", "X", "['a', 'b'].indexOf(X) < 0",
               "['b'].includes(X)"],
}
NULL_TESTS = ["X === null", "X != null", "X == undefined", "typeof X === 'object'"]
FORMS = ["$(!!(A))", "$(!!(A))", "$(Boolean(A))", "$(Boolean((A) && (B)))", "$(!((A) || (B)))",
         "$((A) ? !(B) : !!(C))", "${ if (A) { return false; } return !(B); }",
         "${ var go = !(A); if (B) go = !go\n return go }", "$(both(A, B))",
         "$([A, B].some(function(e) { return e; }))",
         "${ switch (!(A)) { case true: if (B) return true; default: return false; } }"]
REQUIREMENTS = {
    "InlineJavascriptRequirement": {"expressionLib": ["function both(a, b) { return !!(a && b) }"]},
    "MultipleInputFeatureRequirement": {}, "ScatterFeatureRequirement": {},
    "StepInputExpressionRequirement": {}, "SubworkflowFeatureRequirement": {}}


def spell(kind, optional):
    base = {"type": "enum", "symbols": VALUES["enum"]} if kind == "enum" else kind
    return ["null", base] if optional else base


def tool(name, inputs=None, outputs=None):
    """The runner knows a tool by the last word of its command."""
    return {"class": "CommandLineTool", "id": name, "baseCommand": ["true", "--", name],
            "inputs": inputs or {}, "outputs": outputs or {}}


class Workflow(Generated):
    """`scope` has the (source, type, whether it may be null) of all that a step can use."""

    def __init__(self, rng, name, callee=None):
        super().__init__(rng, name, callee)
        self.scope, self.declared, self.steps = [], {}, {}
        for _ in range(rng.randint(1, 3 if callee else 2)):
            self.add_input()
        calls = rng.sample(range(4), rng.randint(1, 2)) if callee else []
        for number in range(4 if callee else rng.randint(2, 3)):
            self.add_step(number in calls)
        self.outputs = [(self.fresh("o"), *value) for value in rng.sample(self.scope, 1)
                        if value[1] != "enum"]
        outputs = {output: {"type": spell(kind, True), "outputSource": source}
                   for output, source, kind, _ in self.outputs}
        self.text = json.dumps({"cwlVersion": "v1.2", "class": "Workflow",
                                "requirements": REQUIREMENTS, "inputs": self.declared,
                                "outputs": outputs, "steps": self.steps})

    def add_input(self):
        rng, name = self.rng, self.fresh("i")
        kind = rng.choice(["boolean", "boolean", "int", "string"] + ["enum"] * bool(self.callee))
        default = rng.choice(LITERALS[kind]) if rng.random() < 0.6 else None
        optional = rng.random() < (0.5 if default is None else 0.15)
        self.declared[name] = {"type": spell(kind, optional)}
        if default is not None:
            self.declared[name]["default"] = default
        may_be_left_out = optional or default is not None
        self.choices[name] = [(UNSET, 0)] * may_be_left_out + [
            (value, int(may_be_left_out)) for value in VALUES[kind] if value != default]
        self.inputs.append((name, kind, may_be_left_out))
        self.scope.append((name, kind, optional and default is None))

    def link(self, kind=None, may_be_null=True):
        """A step's input, with its type and whether it may be null."""
        rng = self.rng
        fitting = [value for value in self.scope if kind in (None, value[1])]
        if not fitting or (kind and rng.random() < 0.15):
            return {"default": rng.choice(LITERALS[kind])}, kind, False
        source, kind, nullable = rng.choice(fitting[-3:] if rng.random() < 0.5 else fitting)
        sure = [other for other, its_kind, its_null in self.scope
                if its_kind == kind and not its_null]
        if nullable and sure and kind != "enum" and rng.random() < 0.4:
            picked = {"source": [source, rng.choice(sure)], "pickValue": "first_non_null"}
            return picked, kind, False
        if nullable and (not may_be_null or rng.random() < 0.2):
            return {"source": source, "default": rng.choice(LITERALS[kind])}, kind, False
        return {"source": source}, kind, nullable

    def test(self, inputs):
        """Adds the input that it tests."""
        name = self.fresh("w")
        inputs[name], kind, nullable = self.link()
        tests = NULL_TESTS if nullable and self.rng.random() < 0.4 else TESTS.get(kind)
        test = self.rng.choice(tests or TESTS["string"])
        if self.rng.random() < 0.15:
            inputs[name]["valueFrom"] = f"$({test.replace('X', 'self')})"
            return f"inputs.{name}"
        return test.replace("X", f"inputs.{name}")

    def condition(self, inputs):
        text = self.rng.choice(FORMS).replace("Boolean", "#")
        for hole in "ABC":
            if hole in text:
                text = text.replace(hole, self.test(inputs))
        return text.replace("#", "Boolean")

    def add_step(self, calls):
        rng, label = self.rng, self.fresh("s")
        step = {"in": {}}
        scatters = bool(self.callee) and not self.arrays and rng.random() < 0.2
        outputs = self.call_workflow(step) if calls else self.call_tool(step, scatters)
        if rng.random() < (0.4 if calls else 0.8):
            step["when"] = self.condition(step["in"])
        flags = [name for name, link in step["in"].items()
                 if any(link == {"source": source} and kind == "boolean"
                        for source, kind, _ in self.scope)]
        if scatters and flags:
            array, step["scatter"] = self.fresh("xs"), rng.choice(flags)
            step["in"][step["scatter"]] = array
            self.arrays.append(array)
            self.declared[array] = "boolean[]"
            self.choices[array] = [(items, len(items) - 1) for items in ROUNDS]
        else:
            self.scope += [(f"{label}/{name}", kind, nullable or "when" in step)
                           for name, kind, nullable in outputs]
        self.steps[label] = step | {"out": [name for name, _, _ in outputs]}

    def call_workflow(self, step):
        step["run"] = f"{self.callee.name}.cwl"
        for name, kind, may_be_left_out in self.callee.inputs:
            if not may_be_left_out or self.rng.random() < 0.75:
                step["in"][name] = self.link(kind, may_be_left_out)[0]
        return [(name, kind, nullable) for name, _, kind, nullable in self.callee.outputs]

    def call_tool(self, step, scatters):
        """A file is read once in a run, so that each of its values is one choice."""
        name = self.fresh(f"{self.name}t")
        may_read = bool(self.callee) and not scatters
        form = self.rng.choice(["none", "constant", "computed"] + ["read"] * may_read)
        binding, kind, nullable = {
            "none": (None, None, False),
            "constant": ({"outputEval": "$('a')"}, "string", False),
            "computed": ({"outputEval": "$(inputs.flag ? 1 : null)"}, "int", True),
            "read": ({"glob": name, "loadContents": True,
                      "outputEval": "$(JSON.parse(self[0].contents))"}, "boolean", False),
        }[form]
        if form == "read":
            self.choices[f"file:{name}"] = [(True, 0), (False, 0)]
        outputs = {"out": {"type": spell(kind, nullable), "outputBinding": binding}} if kind else {}
        step["run"] = self.tasks[name] = tool(
            name, {"flag": {"type": "boolean", "default": True}}, outputs)
        step["in"]["flag"] = self.link("boolean")[0]
        return [("out", kind, nullable)] if kind else []
