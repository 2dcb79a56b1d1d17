"""Every benchmark, beside its peers:  python benchmarks/run.py [--rounds 3] [--quick] [WORD]

Each run is a fresh process, and the median of the rounds is reported. A whole command also has the
processor time of all its processes, which other load on the machine affects less. Memory is the
greatest total of their resident sets. The kernel's share of the processor time, imports apart, is
sampled in one more run. Both need Linux. A peer that is not installed is passed over.
"""

import argparse
import json
import os
import random
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path

HERE = Path(__file__).resolve().parent
LIMIT = 40  # seconds for a peer; derive gets three times as many
INSTALLED = {"sympy": True, "maxima": shutil.which("maxima"), "storm": find_spec("stormpy")}

# The job, its usual and its tenfold size, and for each peer how many times faster derive should be.
SOLVING = {
    "transient, # units": ("transient", 8, 80, {"sympy": 50, "maxima": None}),
    "transient, # units ": ("transient", 20, 200, {"maxima": 10}),
    "MTTF, # different units": ("different", 3, 6, {"storm": 20, "sympy": None, "maxima": None}),
    "MTTF, # units, one crew": ("crew", 200, 2000, {"storm": 5, "sympy": None, "maxima": None}),
    "lumping, # units": ("lumping", 16, 19, {"storm": 3}),
    "cluster, N = #": ("cluster", 2, 8, {"storm": None}),
    "cluster, N = # ": ("cluster", 4, 14, {"storm": None}),
}
# The command, its sizes, and the most that it should take in one of the UNITS.
COMMANDS = {
    "paper -n #": (5, 50, (3, "imports")),
    "paper -n # ": (100, 1000, (1, "dsolve")),
    "check zhurbin.proof": (1, None, (5, "imports")),
    "check claims#.proof": (300, 3000, None),
    "check pages#.tex": (30, 300, (10, "imports")),
    "solve net#.model --find one_link --at 10": (1000, 10000, None),
    "solve net#.model --find cascade --at 10": (1000, 10000, None),
}
UNITS = {"imports": "import sympy", "dsolve": "SymPy's dsolve, 8 units"}


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str
    fault: str | None
    processor: float = 0.0  # seconds


def manuscript(pages):
    """About nine links and 300 words to a page."""
    notes = (HERE.parent / "tests" / "manuscripts" / "notes.tex").read_text("utf-8")
    sections = notes.split("\\section")[1:]
    prose = "The units work and fail in turn, as before. " * 9
    return "".join(f"\\section{sections[i % len(sections)]}{prose}\n\n" for i in range(4 * pages))


def many_claims(count):
    lines = ["real lambda, t, x", "int n", "assume lambda > 0"]
    for i in range(1, count // 3 + 1):
        lines += [
            f"claim a{i}: (x + {i})^2 = x^2 + {2 * i}*x + {i * i}",
            f"claim d{i}: diff(exp(-{i}*lambda*t), t) = -{i}*lambda*exp(-{i}*lambda*t)",
            f"claim s{i}: sum(2*k + {i}, k = 1..n) = n*(n + {i + 1}) for n >= 0 by induction on n",
        ]
    return "\n".join(lines)


def network(size):
    """Three links for each subsystem, without a circle, and hardly two intensities alike."""
    rng, links = random.Random(0), set()
    while len(links) < 3 * size:
        links.add(tuple(sorted(rng.sample(range(size), 2))))
    heads = [f"subsystem s{i}" for i in range(size)] + [
        f"link s{i} -> s{j}" for i, j in sorted(links)
    ]
    return "\n".join(f"{head} : {rng.uniform(1e-5, 1e-3):.6g}" for head in heads)


def resident(pid):
    """Bytes held by a process and its descendants."""
    with suppress(OSError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        return own + sum(resident(child) for each in lists for child in each.read_text().split())
    return 0


def processor_time():
    """Of all the descendants that have ended."""
    return os.times().children_user + os.times().children_system


def run(command, folder, limit, env=None):
    start, used, peak = time.perf_counter(), processor_time(), 0
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, env=env, start_new_session=True, **pipes) as job:
        while True:
            with suppress(subprocess.TimeoutExpired):
                output, errors = job.communicate(timeout=0.05)
                break
            peak = max(peak, resident(job.pid))
            if time.perf_counter() - start > limit:
                os.killpg(job.pid, signal.SIGKILL)
                return Run(limit, peak / 2**20, "", f"over {limit} s")
    fault = (errors.strip() or output.strip()).splitlines()[-1][:110] if job.returncode else None
    return Run(time.perf_counter() - start, peak / 2**20, output, fault, processor_time() - used)


def measured(command, folder, rounds, limit, reports=False):
    """A solver `reports` its own time. What fails, or takes long, is run once."""
    runs = []
    while len(runs) < rounds and not (runs and (runs[0].fault or runs[0].seconds > LIMIT / 2)):
        runs.append(last := run(command, folder, limit))
        last.seconds = json.loads(last.output)[0] if reports and not last.fault else last.seconds
    seconds, megabytes = statistics.median(r.seconds for r in runs), max(r.megabytes for r in runs)
    processor = statistics.median(r.processor for r in runs)
    return Run(seconds, megabytes, runs[0].output, runs[0].fault, processor)


def kernel_share(command, folder):
    (log := Path(folder, "samples")).write_text("")
    sampling = {"PYTHONPATH": str(HERE / "sampler"), "DERIVE_SAMPLES": str(log)}
    run(command, folder, 3 * LIMIT, os.environ | sampling)
    samples = [line.split() for line in log.read_text().splitlines()]
    kernel = sum(float(seconds) for where, seconds in samples if where == "kernel")
    return f"{kernel / sum(float(seconds) for _, seconds in samples):.0%}"


def show(name, who, found, length=None, share="", remark=""):
    figures = f"{found.seconds:8.3f} s{found.megabytes:6.0f} MB{length or '':>9}{share:>7}"
    print(f"{name:45}{who:8}{found.fault or figures}  {remark}".rstrip(), flush=True)


def compare(name, job, size, peers, folder, rounds):
    def solved(who, limit):
        command = [sys.executable, HERE / "solvers.py", who, job, str(size)]
        found = measured(command, folder, rounds, limit, reports=True)
        return command, found, *([None, None] if found.fault else json.loads(found.output)[1:])

    command, ours, value, length = solved("derive", 3 * LIMIT)
    show(name, "derive", ours, length, "" if ours.fault else kernel_share(command, folder))
    for peer, target in ((peer, target) for peer, target in peers.items() if INSTALLED[peer]):
        _, theirs, other, length = solved(peer, LIMIT)
        remark = ""
        if value and other:
            if abs(Decimal(value) / Decimal(other) - 1) > 1e-12:
                sys.exit(f"{name}: the answers differ, {value} and {other}")
            ratio = theirs.seconds / ours.seconds
            remark = f"{ratio:.3g} times derive's" + _verdict(target, target and ratio >= target)
        show("", peer, theirs, length, remark=remark)


def _verdict(target, met):
    return f"; target {target}: {'met' if met else 'MISSED'}" if target else ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="", help="run only the jobs that have it")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--quick", dest="tenfold", action="store_false", help="no tenfold sizes")
    options = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    print(f"{'job':45}{'':8}{'time':>10}{'memory':>9}{'length':>9}{'kernel':>7}")
    with tempfile.TemporaryDirectory() as folder:
        for name, (job, usual, large, peers) in SOLVING.items():
            if options.word in name and (job != "cluster" or INSTALLED["storm"]):
                compare(name.replace("#", str(usual)), job, usual, peers, folder, options.rounds)
                if options.tenfold:
                    first = {next(iter(peers)): None}
                    compare(name.replace("#", str(large)), job, large, first, folder, 1)
        commands(options, folder)


def commands(options, folder):
    shutil.copy(HERE.parent / "proofs" / "zhurbin.proof", folder)
    for scale in (1, 10):
        Path(folder, f"claims{300 * scale}.proof").write_text(many_claims(300 * scale))
        Path(folder, f"pages{30 * scale}.tex").write_text(manuscript(30 * scale), "utf-8")
        Path(folder, f"net{1000 * scale}.model").write_text(network(1000 * scale))
    chosen = {name: sizes for name, sizes in COMMANDS.items() if options.word in name}
    wanted = {"imports", *(target[1] for *_, target in chosen.values() if target)}
    units = {unit: measured_unit(unit, folder, options.rounds) for unit in UNITS if unit in wanted}
    for name, (usual, large, target) in chosen.items():
        for size in [usual, *[large] * bool(options.tenfold and large)]:
            words = name.replace("#", str(size))
            command, first = [sys.executable, "-m", "derive", *words.split()], size == usual
            found = measured(command, folder, options.rounds if first else 1, 3 * LIMIT)
            most, unit = target if target and first else (None, "imports")
            ratio = found.seconds / units[unit]
            remark = f"processor {found.processor:.3g} s; {ratio:.3g} {unit}"
            remark += _verdict(most, most and ratio <= most)
            show(words, "derive", found, share=kernel_share(command, folder), remark=remark)


def measured_unit(unit, folder, rounds):
    if unit == "imports":
        found = measured([sys.executable, "-c", "import sympy"], folder, rounds + 2, LIMIT)
    else:
        command = [sys.executable, HERE / "solvers.py", "sympy", "transient", "8"]
        found = measured(command, folder, rounds, LIMIT, reports=True)
    show(UNITS[unit], "", found, remark=f"processor {found.processor:.3g} s")
    return found.seconds


if __name__ == "__main__":
    main()
