"""The public Galaxy workflows of the IWC, where a copy lies beside the checkout."""

import collections
import json
import re

import harness
from harness import SHARED, ask, batch, ids

IWC = SHARED / "corpus" / "iwc"


def tools_of(workflow):
    for step in workflow["steps"].values():
        if step.get("subworkflow"):
            yield from tools_of(step["subworkflow"])
        elif tool := step.get("tool_id"):
            yield tool.split("/")[-2] if "/" in tool else tool


class Iwc(harness.Case):
    def setUp(self):
        super().setUp()
        self.start_both()
        self.index(IWC)
        self.workflows = {str(path.relative_to(IWC)): json.loads(path.read_text())
                          for path in IWC.rglob("*.ga")}

    def test_each_tool_lists_exactly_the_workflows_that_run_it(self):
        self.assertEqual(ask("status", *self.searcher.where)["workflowCount"], 112)
        users = collections.defaultdict(set)
        names = set()
        for path, workflow in self.workflows.items():
            for tool in tools_of(workflow):
                names.add(tool)
                users[re.sub("[^a-z0-9]", "", tool.lower())].add(path)
        self.assertEqual(sum(map(len, users.values())), 1373)
        names = sorted(names)
        queries = [f'tool="{name}"' for name in names]
        for command in (["match"], ["search", "-k", 200]):
            responses = batch(command[0], queries, *command[1:], *self.searcher.where)
            for name, response in zip(names, responses, strict=True):
                self.assertCountEqual(ids(response), users[re.sub("[^a-z0-9]", "", name.lower())])
        responses = batch("match", ["tool=bwa_mem", "tool=multiqc", "tool=fastp tool=multiqc"],
                          *self.searcher.where)
        self.assertEqual([len(ids(response)) for response in responses], [8, 36, 18])

    def test_a_pasted_title_finds_its_workflow_and_nearly_always_first(self):
        titles = [workflow["name"].strip() for workflow in self.workflows.values()]
        responses = batch("search", titles, "-k", 200, *self.searcher.where)
        first = 0
        for path, response in zip(self.workflows, responses, strict=True):
            self.assertIn(path, ids(response))
            first += ids(response)[0] == path
        print(f"{first} of {len(titles)} titles put their workflow first")
        self.assertGreaterEqual(first, 0.95 * len(titles))

    def test_a_miss_is_explained(self):
        response = ask("search", "tool=megahit", "tool=metaspades", *self.searcher.where)
        self.assertEqual(response["hits"], [])
        self.assertEqual([miss["reason"] for miss in response["nearMisses"]],
                         ["megahit needs Choose Assembler == MEGAHIT; "
                          "metaspades needs Choose Assembler == metaSPAdes"])
        unknown, = ask("search", "multiqx", *self.searcher.where)["unknownTerms"]
        self.assertEqual(unknown["suggestions"][0]["text"], "multiqc")


if __name__ == "__main__":
    harness.main(needs=IWC)
