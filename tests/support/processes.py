"""Run Python in a process of its own, without importing Pyomo and SciPy anew each time.

Those imports take most of the time of a small command. So a quick run forks from a server that has made them once.
A test of what happens while Python starts or ends calls `models.python`, and so does every test in a longer run.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
import types
from pathlib import Path

from tests.support.effort import by_effort

CAN_FORK = by_effort(True, False) and sys.platform == "linux"
_IMPORTED_ONCE = ["pytest", "pyomo.environ", "pyomo_tae.cli.run", "highspy", "pandas", "matplotlib.figure"]


def forked(arguments, cwd, env):
    """As `subprocess.run` of Python with ``-m module``, ``-c code`` or a script, and what follows them."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_IMPORTED_ONCE)
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("stdout", "stderr")]
        child = context.Process(target=_run, args=(list(map(str, arguments)), cwd, env, streams))
        child.start()
        try:
            child.join(300)
        finally:
            child.kill()
            child.join()
        return subprocess.CompletedProcess(arguments, child.exitcode, *(each.read_text("utf-8") for each in streams))


def _run(arguments, cwd, env, streams):
    os.chdir(cwd)
    os.environ.update(env)
    for descriptor, path in enumerate(streams, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    first, *others = arguments
    sys.path.insert(0, str(Path(first).absolute().parent))  # for a flag, that is the current folder
    if first == "-m":
        sys.argv = others
        runpy.run_module(others[0], run_name="__main__", alter_sys=True)
    elif first == "-c":
        sys.argv = [first, *others[1:]]
        sys.modules["__main__"] = main = types.ModuleType("__main__")
        exec(others[0], vars(main))
    else:
        sys.argv = arguments
        runpy.run_path(first, run_name="__main__")
