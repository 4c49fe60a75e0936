"""Runs workflows with cwltool, in cwltool's own Python.

Reads [{"path", "runs": [{"inputs", "files"}]}] and prints, for each run, the tools that ran. No
command is run: a tool's outputs are collected from "files", which stand for what it would write.
"""

import json
import logging
import pathlib
import sys
import tempfile

from cwltool.context import LoadingContext, RuntimeContext
from cwltool.job import JobBase
from cwltool.load_tool import load_tool
from cwltool.workflow import default_make_tool


def run_workflow(workflow, inputs, folder):
    context = RuntimeContext({"use_container": False, "basedir": str(folder),
                              "tmpdir_prefix": f"{folder}/", "tmp_outdir_prefix": f"{folder}/",
                              "compute_checksum": False})
    ran, statuses = set(), []
    for job in workflow.job(inputs, lambda _, status: statuses.append(status), context):
        assert job is not None, "the workflow is stuck"
        if isinstance(job, JobBase):
            ran.add(job.command_line[-1])
            job.builder.outdir = str(folder)
            job.output_callback(job.collect_outputs(str(folder), 0), "success")
        else:
            job.run(context)
    assert set(statuses) == {"success"}, (workflow.tool["id"], inputs, statuses)
    return sorted(ran)


def runs_of(job):
    workflow = load_tool(job["path"], LoadingContext({"construct_tool_object": default_make_tool,
                                                      "disable_js_validation": True}))
    for run in job["runs"]:
        with tempfile.TemporaryDirectory() as name:
            folder = pathlib.Path(name)
            for file, value in run["files"].items():
                (folder / file).write_text(json.dumps(value))
            yield run_workflow(workflow, run["inputs"], folder)


def main():
    logging.disable(logging.WARNING)
    json.dump([list(runs_of(job)) for job in json.load(sys.stdin)], sys.stdout)


if __name__ == "__main__":
    main()
