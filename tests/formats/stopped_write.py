"""Runs commands whose writing stops after a few bytes, and prints what each leaves behind.

    python -m tests.formats.stopped_write FOLDER COMMAND...

The system's limit on a file's size does the stopping, so no timing is involved. Each command runs
in a fork: first with the write failing, as on a full disk, and then with a SIGKILL in mid-write.
"""

import contextlib
import io
import json
import os
import resource
import shlex
import signal
import sys
from importlib import import_module
from pathlib import Path

from levelwise.cli import build_app

WRITTEN = 20  # bytes
# Imported once, and not in each fork.
_SHARED = (
    *("levelwise.api", "levelwise.formats.plans.exchange", "levelwise.formats.project_file"),
    *("levelwise.formats.tables.write", "levelwise.formats.tables.workbooks", "xlsxwriter"),
)
_LIMITS = resource.getrlimit(resource.RLIMIT_FSIZE)


def _limit_files_in(folder):
    def limit(event, arguments):
        if (
            event == "open"
            and str(arguments[0]).startswith(str(folder))
            and "w" in (arguments[1] or "")
        ):
            resource.setrlimit(resource.RLIMIT_FSIZE, (WRITTEN, _LIMITS[1]))

    sys.addaudithook(limit)


def _run(words):
    said = io.StringIO()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(said):
        try:
            build_app(words[0])(words)
        except SystemExit as exit:
            return {"code": exit.code, "said": said.getvalue()}
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, _LIMITS)


def _contents(folder):
    return sorted(file.read_bytes().decode("latin-1") for file in folder.iterdir())


def _fail_then_die(folder, words):
    _limit_files_in(folder)
    print(json.dumps(_run(words) | {"files": _contents(folder)}), flush=True)
    signal.signal(signal.SIGXFSZ, lambda *_: os.kill(os.getpid(), signal.SIGKILL))
    _run(words)


def main(root, *commands):
    for module in _SHARED:
        import_module(module)
    for number, command in enumerate(commands):
        folder = Path(root, str(number)).resolve()
        folder.mkdir()
        *words, name = shlex.split(command)
        (folder / name).write_text("old")
        if (child := os.fork()) == 0:
            try:
                _fail_then_die(folder, [*words, str(folder / name)])
            except BaseException as error:
                print(json.dumps({"said": repr(error)}), flush=True)
            os._exit(0)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        kept = (folder / name).read_text("latin-1")
        print(json.dumps({"code": code, "kept": kept, "files": _contents(folder)}), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
