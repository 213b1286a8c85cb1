"""python -m tests.benchmarks [NAME ...]: speed, memory and accuracy beside the peers."""

import subprocess
import sys
import warnings
from importlib import import_module
from pathlib import Path

import pytest

NAMES = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))

warnings.simplefilter("ignore")
names = sys.argv[1:] or NAMES
if unknown := set(names) - set(NAMES):
    sys.exit(f"no benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}")
if len(names) > 1:  # a process each, so that peaks of memory are their own
    failed = [name for name in names if subprocess.call([sys.executable, "-m", "tests.benchmarks", name]) != 0]
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
print(f"\n== {names[0]}", flush=True)
try:
    import_module(f"tests.benchmarks.{names[0]}").main()
except pytest.skip.Exception as reason:
    print(f"skipped: {reason}")
