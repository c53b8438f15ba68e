#!/usr/bin/env python3
"""Starts `explore` with the given binary, and fails unless it serves its page, every file of that, and an answer."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPResponse
from typing import Any
from urllib.parse import quote
from urllib.request import ProxyHandler, build_opener


class Server:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        assert process.stdout
        self.pid, self.address = process.pid, process.stdout.readline().strip()

    def get(self, page: str, query: object = None) -> HTTPResponse:
        url = f"{self.address}{page}?{quote(json.dumps(query))}"
        response: HTTPResponse = build_opener(ProxyHandler({})).open(url, timeout=60)
        return response

    def first_view(self) -> dict[str, Any]:
        network = json.load(self.get("network"))
        return {"variant": network["variant"], "load_factor": network["load_factor"], "demand": 0, "link": 0}

    def frames(self, view: object) -> Iterator[dict[str, Any]]:
        with self.get("frames", view) as lines:
            yield from (json.loads(line)["parts"] for line in lines)


@contextmanager
def serving(binary: str, *arguments: str) -> Iterator[Server]:
    command = [binary, "explore", *arguments, "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield Server(process)
        finally:
            process.kill()


def check(server: Server) -> None:
    wanted, seen = {""}, set[str]()
    while wanted:
        seen.add(name := wanted.pop())
        wanted |= set(re.findall(r'"(?:\./)?(\w+\.(?:css|js))"', server.get(name).read().decode())) - seen
    assert "explore.js" in seen, seen
    shown: dict[str, Any] = {}
    for parts in server.frames(server.first_view()):
        shown |= parts
        if {"curve", "map", "occupancy"} <= shown.keys() and "underestimates" in shown["verdict"]:
            return
    sys.exit(f"the page got no whole answer, but only {sorted(shown)}")


if __name__ == "__main__":
    with serving(sys.argv[1]) as running:
        check(running)
