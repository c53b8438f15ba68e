#!/usr/bin/env python3
"""Measures the time and memory that very large inputs take, under a cap of 2 GB; prints a Markdown table.

Give another build's binary to set it beside this one, and after it any words that choose the inputs by name.
Exits 1 if an input within the limits is not read, or one over them is not refused.
"""

import os
import random
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from pathlib import Path

from common import binary, table

CAP_BYTES = 2 * 10**9
MOST_SECONDS = 60
READ, REFUSED = 0, 2


def lines(path: Path, header: str, rows: Iterable[str]) -> None:
    with path.open("w") as file:
        file.writelines(f"{row}\n" for part in ([header], rows) for row in part)


def matrix(path: Path, cell: Callable[[int, int], object]) -> None:
    names = [f"n{node}" for node in range(1000)]
    rows = (",".join([name, *(str(cell(i, j) if i != j else 0) for j in range(1000))]) for i, name in enumerate(names))
    lines(path, ",".join(["", *names]), rows)


def ring(path: Path, routing: str, demands: str) -> None:
    links = (f"- {{from: {node}, to: {(node + 1) % 1000}, capacity: 10}}" for node in range(1000))
    lines(path, f"routing: {{{routing}}}\n{demands}\nlinks:", links)


def pairs(nodes: int, count: int) -> list[list[int]]:
    chance = random.Random(1)
    return [chance.sample(range(nodes), 2) for _ in range(count)]


def demands(nodes: int, count: int) -> str:
    return "demands:" + "".join(f"\n- {{from: {a}, to: {b}, load: 1}}" for a, b in pairs(nodes, count))


def calls(count: int) -> Iterable[str]:
    chance = random.Random(1)
    for _ in range(count):
        start = datetime(2026, 3, 2) + timedelta(days=chance.randrange(20), seconds=int(chance.gauss(46_000, 9000)))
        end = start + timedelta(seconds=int(chance.expovariate(1 / 180)))
        yield f"{start},{end},{chance.choice('ABCDE')},{chance.choice('FGHIJ')},ANSWERED"


def grid(path: Path) -> None:
    steps = ((node, node + step) for node in range(900) for step in (1, 30) if step == 30 or node % 30 < 29)
    links = (f"- {{from: {a}, to: {b}, capacity: 10}}" for a, b in steps if b < 900)
    lines(path, f"routing: {{paths: 100, max_alternatives: 1}}\n{demands(900, 2000)}\nlinks:", links)


def repeated_cells(path: Path, rows: int, text: str) -> None:
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    cell = '<table:table-cell table:number-columns-repeated="1000" office:value-type="string">'
    cell += f"<text:p>{text}</text:p></table:table-cell>"
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    sheet = f'<table:table table:name="a">{row}</table:table>'
    sheet = f"<office:body><office:spreadsheet>{sheet}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", f"<office:document-content {spaces}>{sheet}</office:document-content>")


def write_inputs(at: Path) -> None:
    matrix(at / "capacities.csv", lambda i, j: 10 + (i + j) % 90)
    matrix(at / "large.csv", lambda i, j: 10_000 + (i + j) % 90)
    matrix(at / "traffic.csv", lambda i, j: f"{1 + (i * 7 + j * 13) % 800 / 100:.3f}")
    lines(at / "groups.csv", "name,capacity,load", (f"g{row},30,{row % 25}.5" for row in range(900_000)))
    lines(at / "log.csv", "start,end,from,to,outcome", calls(1_000_000))
    hours = ((day, hour, group) for day in range(1, 29) for hour in range(24) for group in range(1500))
    lines(
        at / "hours.csv",
        "date,hour,group,erlangs",
        (f"2026-02-{d:02},{h},g{g},{(d + h * g) % 40}" for d, h, g in hours),
    )
    lines(at / "rows.csv", "from,to,capacity", (f"{row % 997},{row % 991},5" for row in range(4_900_000)))
    lines(at / "cells.csv", ",".join(["1"] * 4900), (",".join(["1"] * 4900) for _ in range(4899)))
    (at / "mesh.yaml").write_text("complete: {nodes: 1000, capacity: 10}\ndemands: demands.csv")
    lines(at / "demands.csv", "from,to,load", (f"{a + 1},{b + 1},0.123456789012345" for a, b in pairs(1000, 1_850_000)))
    links = (f"- {{from: {a}, to: {b}, capacity: 10, load: 7}}" for a in range(1000) for b in range(1000) if a != b)
    lines(at / "links.yaml", "directed: true\nlinks:", links)
    lines(at / "values.yaml", "nodes: [", [*[" " + "1," * 1000] * 24_000, " ]"])
    joined = [(a, b) for a in range(1000) for b in range(a)]
    edges = ",\n".join(f'{{"source": {a}, "target": {b}, "capacity": 10, "load": 7.5}}' for a, b in joined)
    nodes = ", ".join(f'{{"id": {node}}}' for node in range(1000))
    (at / "graph.json").write_text(f'{{"nodes": [{nodes}], "links": [{edges}]}}')
    ring(at / "ring.yaml", "paths: 2", demands(1000, 20_000))
    ring(at / "all-pairs.yaml", "paths: 2", "total_load: 100")
    grid(at / "grid.yaml")
    repeated_cells(at / "many.ods", 90_000, "7")
    repeated_cells(at / "long.ods", 5000, "x" * 2000)


# What each is, its command, and how that should end.
CASES = [
    ("Matrices of capacity and traffic, 1,000 nodes", "import capacities.csv traffic.csv", READ),
    ("A 6 MB matrix of capacity alone", "import large.csv", READ),
    ("A 30 MB graph in JSON", "import graph.json", READ),
    ("A list of 900,000 trunk groups", "import groups.csv", READ),
    ("A log of a million calls", "import log.csv", READ),
    ("A million rows of hourly traffic", "import hours.csv", READ),
    ("A 48 MB list of demands", "check mesh.yaml", READ),
    ("A 45 MB scenario", "check links.yaml", READ),
    ("A ring of 1,000 nodes, with 20,000 demands", "check ring.yaml", READ),
    ("`paths: 100` and `max_alternatives: 1` on a grid", "check grid.yaml", READ),
    ("Listing that ring's routes", "check ring.yaml --routes", REFUSED),
    ("That ring with all pairs", "check all-pairs.yaml", REFUSED),
    ("A 48 MB list of links", "import rows.csv", REFUSED),
    ("A 48 MB matrix", "import cells.csv", REFUSED),
    ("48 MB of values in YAML", "check values.yaml", REFUSED),
    ("An ods file of 90 million repeated cells", "import many.ods", REFUSED),
    ("An ods file that repeats a long text", "import long.ods", REFUSED),
]


def measure(program: Path, line: str, folder: Path) -> tuple[int, float, float]:
    """The exit code, the seconds, and the peak megabytes."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))

    start, quiet = time.perf_counter(), subprocess.DEVNULL
    child = subprocess.Popen([program, *line.split()], cwd=folder, stdout=quiet, stderr=quiet, preexec_fn=cap)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    return child.returncode, time.perf_counter() - start, usage.ru_maxrss / 1000


def shown(code: int, seconds: float, megabytes: float) -> str:
    ending = {READ: "read", REFUSED: "refused"}.get(code, "killed")
    return f"{ending}, {seconds:.1f} s, {megabytes:.0f} MB"


if __name__ == "__main__":
    binaries = [Path(own).resolve() for own in [binary(), *sys.argv[1:2]]]
    rows, passed = [], True
    with tempfile.TemporaryDirectory() as scratch:
        # A child starts with its parent's memory, so the inputs are made by another process.
        if os.fork() == 0:
            write_inputs(Path(scratch))
            os._exit(0)
        os.wait()
        for name, line, ending in CASES:
            if any(word in name for word in sys.argv[2:] or [""]):
                found = [measure(own, line, Path(scratch)) for own in binaries]
                passed &= found[0][0] == ending
                rows.append([name, *(shown(*own) for own in found)])
    print(table(["Input", "This build", "The other"][: 1 + len(binaries)], rows))
    sys.exit(not passed)
