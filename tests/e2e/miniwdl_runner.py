"""Runs workflows with miniwdl's state machine, in miniwdl's own Python.

Reads [{"path", "runs": [{"inputs", "files"}]}] and prints, for each run, the tasks that ran. No
command is run: a task's outputs are evaluated over "files", which stand for what it would write.
"""

import json
import logging
import pathlib
import sys
import tempfile

import WDL
from WDL.runtime.config import Loader
from WDL.runtime.workflow import StateMachine

CONFIG = Loader(logging.getLogger("runner"))


class Library(WDL.StdLib.Base):
    """Each file that a task reads holds true or false."""

    def __init__(self, version, folder, files):
        super().__init__(version)
        self.folder, self.files = folder, files

    def _devirtualize_filename(self, filename):
        return str(self.folder / json.dumps(self.files[filename]))


def run_task(task, inputs, library):
    values = WDL.Env.Bindings()
    for declaration in task.inputs or []:
        given = inputs.get(declaration.name)
        if given is None or (given.value is None and not declaration.type.optional):
            given = declaration.expr.eval(values, library) if declaration.expr else WDL.Value.Null()
        values = values.bind(declaration.name, given)
    outputs = WDL.Env.Bindings()
    for declaration in task.outputs:
        value = declaration.expr.eval(values, library).coerce(declaration.type)
        outputs = outputs.bind(declaration.name, value)
    return outputs


def run_workflow(workflow, inputs, library, ran):
    state = StateMachine("runner", str(library.folder), workflow, inputs)
    while call := state.step(CONFIG, library):
        if isinstance(call.callee, WDL.Workflow):
            outputs = run_workflow(call.callee, call.inputs, library, ran)
        else:
            ran.add(call.callee.name)
            outputs = run_task(call.callee, call.inputs, library)
        state.call_finished(call.id, outputs)
    assert state.outputs is not None
    return state.outputs


def runs_of(job, folder):
    workflow = WDL.load(job["path"]).workflow
    library = Library(workflow.effective_wdl_version, folder, {})
    available = workflow.available_inputs
    for run in job["runs"]:
        library.files = run["files"]
        ran = set()
        run_workflow(workflow, WDL.values_from_json(run["inputs"], available), library, ran)
        yield sorted(ran)


def main():
    logging.disable()
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        for text in ("true", "false"):
            (folder / text).write_text(text)
        json.dump([list(runs_of(job, folder)) for job in json.load(sys.stdin)], sys.stdout)


if __name__ == "__main__":
    main()
