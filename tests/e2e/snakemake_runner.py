"""Calls Snakemake's command line many times, in its own Python, loading it only once.

Reads [{"folder", "arguments", "settings"}] and prints what each call printed, or null if it failed.
"settings" is written to settings.json first.
"""

import json
import os
import pathlib
import sys
import tempfile

import snakemake


def call(job):
    pathlib.Path(job["folder"], "settings.json").write_text(job["settings"])
    with tempfile.TemporaryFile("w+") as output:
        child = os.fork()
        if child == 0:
            status = 1
            try:
                os.chdir(job["folder"])
                os.dup2(output.fileno(), 1)
                os.dup2(output.fileno(), 2)
                snakemake.main(job["arguments"])
            except SystemExit as end:
                status = end.code
            finally:
                sys.stdout.flush()
                os._exit(1 if status else 0)
        failed = os.waitpid(child, 0)[1]
        output.seek(0)
        return None if failed else output.read()


if __name__ == "__main__":
    json.dump([call(job) for job in json.load(sys.stdin)], sys.stdout)
