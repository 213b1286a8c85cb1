"""A run in a process of its own, which is killed once it has kept some batches."""

import pickle
import subprocess
import sys
import time

RUN = "import pickle, sys, geosite; geosite.run(pickle.load(sys.stdin.buffer), out=sys.argv[1], workers=1)"


def run_until_killed(study, out, *, batches, setup="pass"):
    """The study is handed over as data, since a module of tests is slow to import. `setup` is code to run first."""
    command = [sys.executable, "-W", "ignore", "-c", f"{setup}; {RUN}", out]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        pickle.dump(study, process.stdin)
        process.stdin.close()
        while process.poll() is None and len(list(out.glob(".geosite-resume/*.npy"))) < batches:
            time.sleep(0.01)
        process.kill()
    assert not (out / "run.json").exists()
