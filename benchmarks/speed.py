"""Times derive beside its yardsticks, in one run:  python benchmarks/speed.py [ROUNDS]

Each job is a fresh process. The jobs take turns, and the median of the rounds is reported. Memory
is the greatest total of the resident sets of a job's processes, and is measured on Linux only.
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

PROOF = Path(__file__).resolve().parents[1] / "proofs" / "zhurbin.proof"
DERIVE = [sys.executable, "-m", "derive"]

# Prints the time of the call alone, without the import.
DSOLVE = """
import time, sympy
n, t = 8, sympy.Symbol("t")
a, b = sympy.symbols("lambda mu", positive=True)
R = [sympy.Function(f"R{k}")(t) for k in range(n + 1)]
padded = [0, *R, 0]
system = [
    sympy.Eq(r.diff(t), -((n - k)*a + k*b)*r + k*a*padded[k] + (n - k)*b*padded[k + 2])
    for k, r in enumerate(R)
]
start = time.perf_counter()
sympy.dsolve(system, ics={r.subs(t, 0): int(k == 0) for k, r in enumerate(R)})
print(time.perf_counter() - start)
"""

# Each job, its yardstick, and the most that their ratio should be.
TARGETS = [
    ("paper -n 100", "dsolve, n = 8", 1),
    ("paper -n 5", "import sympy", 3),
    ("check zhurbin.proof", "import sympy", 5),
    ("check 3,000 claims", "check 300 claims", 10),
    ("one_link, 30,000 links", "one_link, 3,000 links", 10),
]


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


def measure(command, folder):
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as job:
        while True:
            with suppress(subprocess.TimeoutExpired):
                output, _ = job.communicate(timeout=0.1)
                break
            peak = max(peak, resident(job.pid))
    if job.returncode:
        sys.exit(f"{command} failed")
    return float(output) if DSOLVE in command else time.perf_counter() - start, peak


def main(rounds):
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    jobs = {
        "import sympy": [sys.executable, "-c", "import sympy"],
        "dsolve, n = 8": [sys.executable, "-c", DSOLVE],
        "--help": [*DERIVE, "--help"],
        "paper -n 5": [*DERIVE, "paper", "-n", "5"],
        "paper -n 100": [*DERIVE, "paper", "-n", "100"],
        "check zhurbin.proof": [*DERIVE, "check", str(PROOF)],
        "check 300 claims": [*DERIVE, "check", "300.proof"],
        "check 3,000 claims": [*DERIVE, "check", "3000.proof"],
        "one_link, 3,000 links": [
            *DERIVE,
            "solve",
            "1000.model",
            "--find",
            "one_link",
            "--at",
            "10",
        ],
        "one_link, 30,000 links": [
            *DERIVE,
            "solve",
            "10000.model",
            "--find",
            "one_link",
            "--at",
            "10",
        ],
        "cascade, 30,000 links": [
            *DERIVE,
            "solve",
            "10000.model",
            "--find",
            "cascade",
            "--at",
            "10",
        ],
    }
    with tempfile.TemporaryDirectory() as folder:
        for count in (300, 3000):
            Path(folder, f"{count}.proof").write_text(many_claims(count))
        for size in (1000, 10000):
            Path(folder, f"{size}.model").write_text(network(size))
        measure(jobs["paper -n 5"], folder)  # warms the caches
        runs = [{name: measure(job, folder) for name, job in jobs.items()} for _ in range(rounds)]
    seconds = {name: statistics.median(run[name][0] for run in runs) for name in jobs}
    for name in jobs:
        memory = max(run[name][1] for run in runs) / 2**20
        print(f"{name:24}{seconds[name]:7.2f} s{memory:7.0f} MB")
    for name, yardstick, most in TARGETS:
        ratio = seconds[name] / seconds[yardstick]
        outcome = "met" if ratio <= most else "MISSED"
        print(f"{name} / {yardstick} = {ratio:.2f}, target {most}: {outcome}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5)
