"""The sections of the benchmark. Run it through scripts/benchmark, which installs the peers."""

import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from common import Result, binary, hardware, in_parallel, lossnet, table, text

SCRATCH = tempfile.TemporaryDirectory()
MESH36 = ["mesh36", "--load-factor", 0.867]
# The processor's sets of vector instructions, by their names in LOSSNET_SIMD and in the tables.
SIMD = {"widest": "AVX-512"} if "avx512bw" in Path("/proc/cpuinfo").read_text() else {}
SIMD |= {"avx2": "AVX2", "none": "neither"}
Command = list[object]


@dataclass(frozen=True)
class Run:
    result: Result
    cpu: float
    wall: float
    megabytes: float

    @property
    def rate(self) -> float:
        """Millions of measured calls for each CPU second. Start-up and warm-up count as time, not as calls."""
        return float(self.result["calls"]) / self.cpu / 1e6


def peak_megabytes(pid: int) -> float:
    """Read from the running process, since a child's own account starts from its parent's size."""
    try:
        return float(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    except (OSError, IndexError):
        return 0.0


def timed(*arguments: object, threads: int = 1, watch: bool = False, simd: str = "widest") -> Run:
    """Memory is measured only with `watch`, which takes a little of a core."""
    with tempfile.TemporaryFile() as output:
        command = [binary(), *map(str, arguments), "--format", "json", "--threads", str(threads)]
        started, megabytes = time.perf_counter(), 0.0
        child = subprocess.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, env=os.environ | {"LOSSNET_SIMD": simd}
        )
        while not (ended := os.wait4(child.pid, os.WNOHANG if watch else 0))[0]:
            megabytes = max(megabytes, peak_megabytes(child.pid))
            time.sleep(max(0.001, min(0.01, (time.perf_counter() - started) / 200)))
        wall, child.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(ended[1])
        if child.returncode:
            raise RuntimeError(f"{' '.join(command)} exited {child.returncode}")
        output.seek(0)
        return Run(json.load(output), ended[2].ru_utime + ended[2].ru_stime, wall, megabytes)


def written(name: str, scenario: str) -> Path:
    file = Path(SCRATCH.name) / name
    file.write_text(scenario)
    return file


def mesh(nodes: int) -> Path:
    size = ["--nodes", nodes, "--capacity", 80, "--load", 70, "--reservation", 5]
    return written(f"mesh{nodes}.yaml", text("generate", "asymmetric", *size))


def require(agrees: bool, what: str) -> None:
    if not agrees:
        sys.exit(f"the answers disagree: {what}")


def peers() -> str:
    from peers import with_cimba, with_simpy
    from peers.mesh import Mesh

    network = Mesh.described_by(lossnet("check", "six-node-heavy", "--routes"))
    tuned = timed("simulate", "six-node-heavy", "--calls", "4e8")
    plain = timed("simulate", "six-node-heavy", "--calls", "1e7", "--engine", "calendar")
    found = [
        ("lossnet", tuned.result["blocking"], tuned.rate),
        ("lossnet, calendar engine", plain.result["blocking"], plain.rate),
    ]
    for name, simulate, duration in [("Cimba", with_cimba.simulate, 6000.0), ("SimPy", with_simpy.simulate, 1000.0)]:
        blocking, seconds = simulate(network, 20.0, duration)
        found.append((name, blocking, (20 + duration) * sum(network.loads) / seconds / 1e6))
    # A run of 1,000 holding times has a standard deviation of about 0.0007.
    require(all(abs(blocking - found[0][1]) < 0.003 for _, blocking, _ in found), str(found))
    rows = [[name, f"{blocking:.2%}", f"{rate:.3g}", f"{tuned.rate / rate:.0f}×"] for name, blocking, rate in found]
    return table(["Six nodes, heavy", "Blocking", "M calls/s", "lossnet is faster by"], rows)


def fixed_point() -> str:
    from peers import with_line

    rng, rows = random.Random(1), []
    for links, demands in [(30, 200), (200, 2000)]:
        routes = [rng.sample(range(links), 3) for _ in range(demands)]
        loads, capacities = [0.9 * 100 * links / (3 * demands)] * demands, [100] * links
        scenario = {
            "routing": {"policy": "fixed"},
            "links": [{"name": k, "capacity": capacity} for k, capacity in enumerate(capacities)],
            "demands": [{"name": k, "load": loads[k], "routes": [{"links": route}]} for k, route in enumerate(routes)],
        }
        ours = timed("solve", written("fixed.yaml", json.dumps(scenario)), "--no-critical-check")
        blocking, seconds = with_line.solve(capacities, loads, routes)
        gap = max(
            abs(demand["blocking"] - theirs) for demand, theirs in zip(ours.result["demands"], blocking, strict=True)
        )
        require(gap < 1e-6, f"line-solver by {gap}")
        rows.append(
            [
                f"{links} links, {demands} routes",
                f"{ours.cpu:.3f}",
                f"{seconds:.3f}",
                f"{seconds / ours.cpu:.0f}×",
                f"{gap:.0e}",
            ]
        )
    return table(["Fixed routing", "lossnet, s", "line-solver, s", "Ratio", "Largest difference"], rows)


def engines() -> str:
    two_classes = "routing: {{reservation: 3}}\nclasses: [{{name: a}}, {{name: b, bandwidth: {}, holding_time: {}}}]\n"
    two_classes += "complete: {{nodes: 6, capacity: 100, load: 60}}\ndemands:\n"
    two_classes += "".join(
        f"- {{{{from: {i}, to: {j}, class: b, load: 5}}}}\n" for i in range(1, 7) for j in range(1, i)
    )
    ring = "from,to\n" + "".join(f"{k},{(k + step) % 20}\n" for k in range(20) for step in (1, 4))
    policies = ["least-loaded", "fixed", "sequential", "most-available", "random-alternative", "dar", "aggregated"]
    cases: dict[str, Command] = {
        f"36 nodes, {policy}": [*MESH36, "--policy", policy, "--levels", "3,8"] for policy in policies
    }
    cases |= {
        "36 nodes, priced": [*MESH36, "--policy", "priced"],
        "6 nodes, heavy": ["six-node-heavy"],
        "Multirate": [written("multirate.yaml", two_classes.format(6, 1))],
        "Multirate, holding times 1 and 100": [written("unequal.yaml", two_classes.format(6, 100))],
        "Sparse, 20 nodes, 3 paths": [
            written("ring.yaml", text("import", written("ring.csv", ring), "--uniform-load", 8))
        ],
        "36 nodes at 2% load": ["mesh36", "--load-factor", 0.02],
        "Links of 10,000 circuits": [written("wide.yaml", "complete: {nodes: 3, capacity: 1e4, load: 9900}")],
    }
    rows = []
    for name, case in cases.items():
        units = [] if "priced" in case else list(SIMD)
        lanes = [timed("simulate", *case, "--calls", "2e8", "--engine", "lanes", simd=simd) for simd in units]
        single = timed("simulate", *case, "--calls", "3e7", "--engine", "uniformised", "--streams", 2)
        calendar: Command = ["simulate", *case, "--calls", "6e6", "--engine", "calendar", "--streams", 1]
        plain = [timed(*calendar, "--holding", holding) for holding in ("exponential", "lognormal:2")]
        require(all(run.result == lanes[0].result for run in lanes), f"{name} under other vector instructions")
        in_lanes = [f"{run.rate:.0f}" for run in lanes] or ["–"] * len(SIMD)
        rows.append([name, *in_lanes, f"{single.rate:.0f}", *(f"{run.rate:.1f}" for run in plain)])
    titles = [f"Lanes, {name}" for name in SIMD.values()]
    return table(["Network", *titles, "Uniformised", "Calendar", "Calendar, lognormal"], rows)


def traffic() -> str:
    """Each kind of traffic against Poisson calls, on the uniformised engine."""
    kinds = {
        "Retries": ("retry: {probability: 0.7, delay: 0.2}", ""),
        "Sources, a third busy": ("", "sources: {thrice}"),
        "Peakedness 2": ("", "peakedness: 2"),
        "Peakedness 5": ("", "peakedness: 5"),
    }
    networks = {
        "One link": ("", 2, 100, 88),
        "6 nodes": ("routing: {reservation: 3}", 6, 100, 88),
        "36 nodes": ("routing: {reservation: 5}", 36, 100, 92),
        "6 nodes, optical": ("spectrum: {assignment: first-fit}\nrouting: {reservation: 3}", 6, 64, 54),
    }

    def rate(network: tuple[str, int, int, int], retry: str, arrivals: str) -> float:
        keys, nodes, capacity, load = network
        links = f"nodes: {nodes}, capacity: {capacity}, load: {load}, {arrivals.format(thrice=3 * load)}"
        file = written("traffic.yaml", f"{keys}\nclasses: [{{name: a, {retry}}}]\ncomplete: {{{links}}}")
        settings = ["--calls", "6e7", "--engine", "uniformised", "--streams", 2]
        return max(timed("simulate", file, *settings).rate for _ in range(3))

    rows = []
    for name, network in networks.items():
        poisson = rate(network, "", "")
        rows.append([name, *(f"{rate(network, *kind) / poisson:.2f}" for kind in kinds.values())])
    return table(["Speed over that on Poisson calls", *kinds], rows)


def timeline() -> str:
    """A day of 24 periods, between half of its peak and all of it, against the steady state of its mean load."""
    rows = []
    for name, example, peak in [("6 nodes", "six-node-moderate", 1.1), ("36 nodes", "mesh36", 0.92)]:
        factors = [peak * (0.75 + 0.25 * math.sin(math.pi * (hour + 0.5) / 12)) for hour in range(24)]
        changes = [{"at": hour, "load_factor": factor} for hour, factor in enumerate(factors)]
        cycle = json.dumps({"end": 24, "repeat": True, "changes": changes})
        day = written("day.yaml", f"{text('examples', example)}timeline: {cycle}")
        mean = lossnet("check", day)["scenario"]["load_factor"] * statistics.mean(factors)
        steady = timed("simulate", example, "--load-factor", mean, "--calls", "1e9", "--engine", "lanes").rate
        lanes = timed("simulate", day, "--calls", "1e9").rate
        calendar = timed("simulate", day, "--calls", "1e7", "--engine", "calendar").rate
        rows.append([name, f"{lanes / steady:.2f}", f"{lanes / calendar:.0f}×", f"{timed('solve', day).cpu:.1f}"])
    return table(["A day on", "Lanes, over their steady speed", "Over the calendar", "Reduced load, s"], rows)


def optical() -> str:
    cases = [("nsfnet-elastic", rule) for rule in ("first-fit", "random-fit", "best-fit")]
    rows = []
    for example, rule in [("nsfnet-wavelengths", "first-fit"), *cases]:
        case: Command = ["simulate", example, "--assignment", rule, "--streams", 2]
        tuned = [timed(*case, "--calls", "1e7", simd=simd) for simd in ("widest", "none")]
        plain = timed(*case, "--calls", "4e6", "--engine", "calendar")
        require(tuned[0].result == tuned[1].result, f"{example} under other vector instructions")
        rows.append([f"`{example}`, {rule}", *(f"{run.rate:.1f}" for run in [*tuned, plain])])
    return table(["Network", "Uniformised", "With baseline instructions", "Calendar"], rows)


def handover() -> str:
    """The time that each engine takes for an interval of one width, on runs of several lengths."""

    def cost(case: Command, calls: str, engine: str, seeds: int) -> float:
        runs = [timed("simulate", *case, "--calls", calls, "--engine", engine, "--seed", seed) for seed in range(seeds)]
        return statistics.median(run.cpu * float(run.result["high"] - run.result["low"]) ** 2 for run in runs)

    cases: list[tuple[int, Command, str, int]] = [
        (6, ["six-node-moderate"], "6e5", 25),
        (6, ["six-node-moderate"], "3e6", 25),
        (6, ["six-node-moderate"], "3e7", 5),
        (36, MESH36, "2e7", 5),
        (36, MESH36, "8e7", 5),
        (36, MESH36, "4e8", 3),
        (108, [mesh(108)], "3e8", 1),
    ]
    rows = []
    for nodes, case, calls, seeds in cases:
        ratio = cost(case, calls, "uniformised", seeds) / cost(case, calls, "lanes", seeds)
        chosen = lossnet("simulate", *case, "--calls", calls, threads=2)["engine"]
        rows.append([nodes, calls, f"{ratio:.2g}×", chosen])
    return table(["Nodes", "Calls", "Lanes are faster by", "Engine chosen"], rows)


def precision() -> str:
    cases: dict[str, Command] = {"Six nodes at 1.2": ["six-node-moderate"], "36 nodes at 0.867": MESH36}
    rows = []
    for name, case in cases.items():
        runs = [timed("simulate", *case, "--precision", 0.003, "--seed", seed) for seed in range(5)]
        calls = statistics.median(run.result["calls"] for run in runs)
        rows.append([name, f"{calls / 1e6:.0f} M", f"{statistics.median(run.cpu for run in runs):.2f}"])
    return table(["Network", "Calls", "Seconds"], rows)


def sizes() -> str:
    rows = []
    networks: list[tuple[int, Command]] = [
        (6, ["six-node-moderate"]),
        (36, MESH36),
        (108, [mesh(108)]),
        (360, [mesh(360)]),
    ]
    for nodes, case in networks:
        read, simulated = (
            timed("check", *case, watch=True),
            timed("simulate", *case, "--calls", "1e8", threads=2, watch=True),
        )
        solved = timed("solve", *case, "--no-second-start", "--no-critical-check", threads=2, watch=True)
        costs = [f"{run.wall:.3g} s, {run.megabytes:.0f} MB" for run in (read, simulated, solved)]
        rows.append([nodes, *costs, solved.result["iterations"]])
    return table(["Nodes", "Read", "Simulate 100 M calls", "Solve", "Iterations"], rows)


def threads() -> str:
    work: dict[str, Command] = {
        "Simulate 36 nodes": ["simulate", *MESH36, "--calls", "6e8"],
        "Solve 108 nodes": ["solve", mesh(108)],
        "Solve 180 nodes once": ["solve", mesh(180), "--no-second-start", "--no-critical-check"],
    }
    rows = []
    for name, command in work.items():
        runs = [(timed(*command), timed(*command, threads=2)) for _ in range(3)]
        ratio = statistics.median(one.wall / two.wall for one, two in runs)
        rows.append([name, f"{statistics.median(two.wall for _, two in runs):.2f}", f"{ratio:.2f}×"])
    return table(["Work", "Seconds on two threads", "Two threads over one"], rows)


def variance() -> str:
    def ratio(case: Command, calls: str, seeds: int) -> str:
        runs = in_parallel(lambda seed: lossnet("simulate", *case, "--calls", calls, "--seed", seed), range(seeds))
        plain = statistics.variance(run["blocked_calls"] / run["calls"] for run in runs)
        return f"{plain / statistics.variance(run['blocking'] for run in runs):.1f}×"

    cases: list[tuple[str, Command, str, int]] = [
        ("Six nodes at 1.2", ["six-node-moderate"], "4e6", 300),
        ("Six nodes at 1.5", ["six-node-heavy"], "4e6", 100),
        ("36 nodes at 0.867", MESH36, "2e7", 60),
    ]
    rows = [[name, calls, seeds, ratio(case, calls, seeds)] for name, case, calls, seeds in cases]
    return table(["Network", "Calls", "Seeds", "Variance, plain over controlled"], rows)


def solver() -> str:
    rows = []
    for name, load in [("six-node-moderate", 1.2), ("mesh36", 0.84), ("mesh36", 0.867)]:
        case: Command = ["solve", name, "--load-factor", load]
        plain: Command = [*case, "--no-critical-check"]
        fast, second = timed(*plain, "--tolerance", 1e-6), timed(*plain, "--algorithm", "second")
        exact, conditioned = lossnet(*plain, "--tolerance", 1e-12), timed(*plain, "--method", "node-conditioned")
        bare = timed(*plain)
        errors = [
            max(
                abs(a["blocking"] / b["blocking"] - 1)
                for a, b in zip(run.result["demands"], exact["demands"], strict=True)
            )
            for run in (fast, second)
        ]
        counts = [run.result["iterations"] for run in (fast, second)]
        ratios = [second.cpu / fast.cpu, timed(*case).cpu / bare.cpu, conditioned.cpu / bare.cpu]
        rows.append(
            [
                f"{name} at {load}",
                f"{counts[0]}, {counts[1]}",
                f"{errors[0]:.0e}, {errors[1]:.0e}",
                *(f"{r:.1f}×" for r in ratios),
            ]
        )
    large: Command = ["solve", mesh(108)]
    checked = timed(*large).cpu / timed(*large, "--no-critical-check").cpu
    rows.append(["108 nodes", "", "", "", f"{checked:.1f}×", ""])
    titles = ["Network", "Iterations: fast, second", "Worst relative error", "Time, second over fast"]
    return table([*titles, "Critical check, on over off", "Node-conditioned over plain"], rows)


def exact() -> str:
    cases = {"Four nodes of 3 circuits, least-loaded": "complete: {nodes: 4, capacity: 3, load: 2}"}
    runs = {
        name: timed("solve", written("exact.yaml", case), "--method", "exact", watch=True)
        for name, case in cases.items()
    }
    rows = [
        [name, f"{run.result['states']:,}", f"{run.wall:.1f}", f"{run.megabytes:.0f}"] for name, run in runs.items()
    ]
    return table(["Exact chain", "States", "Seconds", "MB"], rows)


def cluster() -> str:
    from distributed import Client, LocalCluster

    import lossnet as package

    net, rows = package.example("six-node-heavy"), []
    workers = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with workers, Client(workers) as client:
        net.simulate(calls=1e6, client=client)
        for jobs, calls in [(256, 2e4), (64, 2e6), (8, 3e7)]:
            seconds = []
            for place in (None, client):
                started = time.perf_counter()
                net.simulate(calls=jobs * calls, streams=jobs, client=place, threads=2)
                seconds.append(time.perf_counter() - started)
            local, remote = (2000 * total / jobs for total in seconds)
            rows.append([jobs, f"{local:.1f}", f"{remote:.1f}", f"{remote / local:.2f}×"])
    return table(["Jobs", "ms of a core for each, local", "On two Dask workers", "Ratio"], rows)


SECTIONS: list[Callable[[], str]] = [
    peers,
    fixed_point,
    engines,
    traffic,
    timeline,
    optical,
    handover,
    precision,
    sizes,
    threads,
    variance,
    solver,
    exact,
    cluster,
]

if __name__ == "__main__":
    print(f"Measured on {hardware()}.\n")
    for section in SECTIONS:
        if section.__name__ in sys.argv or len(sys.argv) == 1:
            print(f"## {section.__name__}\n\n{section()}", flush=True)
