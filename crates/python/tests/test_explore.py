"""The page of `lossnet explore` in Chromium, and the guards of its server."""

import csv
import json
import re
import shlex
import socket
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

HOSTILE = '<b>&"x'
TRIANGLE = {"scenario": "triangle", "policy": "least-loaded", "reservation": 1}
expect.set_options(timeout=60_000)


@contextmanager
def serving(*arguments):
    command = [sys.executable, "-m", "lossnet", "explore", *map(str, arguments), "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.fixture(scope="module")
def address():
    with serving() as address:
        yield address


@pytest.fixture
def page(browser):
    page, problems = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: "Content Security" in message.text and problems.append(message.text))
    page.on("request", lambda sent: re.match("http://127.0.0.1:|data:|blob:", sent.url) or problems.append(sent.url))
    yield page
    page.close()
    assert problems == []


def fresh(page, name):
    """A part of the page, once no change has outdated it."""
    return page.locator(f"#{name}:not(.stale)")


def on_screen(page):
    """The command and the network's row, read at one moment."""
    expect(fresh(page, "table")).to_contain_text("Reduced")
    return page.evaluate(
        """[commands.textContent, Array.from(document.querySelector("tbody tr").cells, (cell) => cell.textContent)]"""
    )


def download(page, name, folder):
    with page.expect_download() as event:
        page.get_by_role("button", name=name, exact=True).click()
    event.value.save_as(path := folder / event.value.suggested_filename)
    return path


def assert_repeats(page, command):
    lines, row = on_screen(page)
    words = shlex.split(next(line for line in lines.splitlines() if line.startswith("lossnet compare")))
    result = command(*words[1:], "--format", "json")
    simulated, solved = result["simulation"], result["approximations"][0]
    shown = [row[2], *row[3].split(" to "), row[4]]
    for text, value in zip(
        shown, [simulated["blocking"], simulated["low"], simulated["high"], solved["blocking"]], strict=True
    ):
        assert text == f"{100 * value:.{len(text.partition('.')[2])}f}"
    return result


def test_moving_the_load_changes_the_figure_and_the_numbers_are_compares(address, page, command):
    page.goto(address)
    expect(fresh(page, "verdict")).to_contain_text("critical region")
    expect(fresh(page, "curve")).to_contain_text("Critical for reduced load")
    before, line = assert_repeats(page, command), page.locator('#curve polyline[stroke="#009e73"]')
    place = line.get_attribute("points")

    page.get_by_role("slider").press("End")
    expect(line).not_to_have_attribute("points", place)
    expect(fresh(page, "verdict")).to_contain_text("The reduced-load approximation")
    after = assert_repeats(page, command)
    assert after["scenario"]["load_factor"] == float(page.locator("#load").input_value()) > 1.3
    assert after["simulation"]["blocking"] > 5 * before["simulation"]["blocking"]


def test_a_pinned_curve_stays_through_a_change_of_rule_and_a_reload(address, page, command, tmp_path):
    page.goto(address)
    expect(fresh(page, "curve")).to_contain_text("Critical for reduced load")
    page.get_by_role("button", name="Pin this curve").click()
    page.get_by_label("Policy").select_option("dar")
    page.get_by_label("Reservation").fill("7")
    page.reload()
    expect(fresh(page, "curve")).to_contain_text("Pinned: least-loaded routing, reservation 3.")
    scenario = assert_repeats(page, command)["scenario"]
    assert (scenario["policy"], scenario["reservation"]) == ("dar", 7)
    rows = list(csv.DictReader(download(page, "Numbers", tmp_path).read_text().splitlines()))
    assert {row["curve"] for row in rows} == {"current", "pinned"}
    assert "Pinned simulation" in "".join(ElementTree.parse(download(page, "Figure", tmp_path)).getroot().itertext())


def test_a_link_that_is_chosen_on_the_map_can_be_failed(address, page, command, tmp_path, monkeypatch):
    page.goto(address)
    fresh(page, "map").locator('[data-link="0"]').dispatch_event("pointerdown")
    expect(fresh(page, "occupancy")).to_contain_text(re.compile("Occupancy of 1-2.*Reduced load", re.DOTALL))
    expect(fresh(page, "demand")).to_contain_text("Blocking of 1-2")
    for node in "35":
        page.locator(f'[data-node="{node}"]').dispatch_event("pointerdown")
    expect(fresh(page, "demand")).to_contain_text("Blocking of 3-5")
    page.get_by_label("Colour by").select_option("reduced-load")
    expect(fresh(page, "map")).to_contain_text("Reduced load: error by link")

    page.get_by_role("button", name="Fail it").press("Enter")
    expect(fresh(page, "occupancy")).to_contain_text("1-2 has no circuits")
    expect(page.locator('.failed[data-link="0"]')).to_have_count(1)
    monkeypatch.chdir(download(page, "Scenario", tmp_path).parent)
    assert assert_repeats(page, command)["simulation"]["links"][0]["capacity"] == 0


def test_a_running_mesh_tips_and_recovers_as_the_load_moves(address, page):
    page.goto(address)
    page.locator("#scenario").select_option("tipping")
    expect(fresh(page, "subtitle")).to_contain_text("10 nodes")
    expect(page.get_by_role("slider")).to_be_enabled()
    page.get_by_role("button", name="Run one network").click()
    # The last sample's blocking, as a share of the height of the axis.
    points = "[...document.querySelectorAll('#trace svg svg polyline')].at(-1).getAttribute('points')"
    height = f"1 - {points}.split(',').at(-1) / document.querySelector('#trace svg svg').getAttribute('height')"
    for key, holds in [("End", "> 0.3"), ("Home", "< 0.05")]:
        page.get_by_role("slider").press(key)
        expect(page.locator("#trace")).to_contain_text(f"now at load factor {page.locator('#load').input_value()}")
        assert any(page.evaluate(f"{height} {holds}") or page.wait_for_timeout(100) for _ in range(300))
    page.get_by_role("button", name="Stop it").click()


def test_names_stay_text_and_a_load_that_cannot_be_had_says_why(page, tmp_path):
    ends = [(HOSTILE, "</script>"), (HOSTILE, "C"), ("</script>", "C")]
    links = [{"from": a, "to": b, "capacity": 5, "load": 3, "sources": 9} for a, b in ends]
    (file := tmp_path / "it's <i>.json").write_text(json.dumps({"name": HOSTILE, "links": links}))
    with serving(file) as address:
        page.goto(address)
        for name in ("map", "demand", "occupancy", "table"):
            expect(fresh(page, name)).to_contain_text("<b>&")
        assert shlex.split(on_screen(page)[0])[2] == str(file)
        assert page.locator("b, i").count() == 0
        page.locator("#load").fill("4")
        expect(fresh(page, "verdict")).to_contain_text(re.compile("cannot be simulated.*sources"))
    page.locator("#load").fill("1")
    expect(page.get_by_role("alert")).to_contain_text("does not answer")


@pytest.mark.parametrize("width", [700, 1024, 1366, 1920])
def test_the_page_fits_its_window_and_the_keyboard_reaches_every_control(address, page, width):
    page.set_viewport_size({"width": width, "height": 768})
    page.goto(address)
    expect(fresh(page, "occupancy")).to_contain_text("Occupancy")
    expect(page.get_by_role("slider")).to_be_enabled()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    controls, reached = (
        page.locator(":is(button, input, select):visible:enabled").evaluate_all("all => all.map(it => it.id)"),
        [],
    )
    # A table that scrolls takes a turn too.
    for _ in range(len(controls) + 1):
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.id"))
    assert [name for name in reached if name in controls] == controls


def test_the_browser_is_refused_without_the_token_or_under_another_name(address, browser):
    page, root = browser.new_page(), address.rsplit("/", 2)[0]
    for url, status in [
        (address.replace("127.0.0.1", "localhost"), 200),
        (address.replace("127.0.0.1", "rebound.test"), 403),
        (f"{root}/", 403),
        (f"{root}/explore.js", 403),
        (f"{root}/{'0' * 32}/", 403),
        (f"{address[:-2]}/", 403),
    ]:
        assert page.goto(url).status == status, url
    page.close()


def frames(**changes):
    return "frames?" + quote(json.dumps({"variant": TRIANGLE, "load_factor": 1} | changes))


@pytest.mark.parametrize(
    ("method", "page_name", "more", "status", "cause"),
    [
        ("GET", "network?null", {}, 200, "six-node-moderate"),
        ("GET", "network?null", {"headers": {"Host": "localhost.rebound.test"}}, 403, "only as"),
        ("POST", "network?null", {}, 405, "only GET"),
        ("GET", "network?null", {"body": "x"}, 413, "no body"),
        ("GET", "network?null", {"headers": {"Padding": "x" * 34_000}}, 431, ""),
        ("GET", "../pyproject.toml", {}, 404, "no such page"),
        ("GET", "network?" + quote('"scenarios/triangle.yaml"'), {}, 400, "not among"),
        ("GET", "frames?" + "%5B" * 5000, {}, 400, "cannot be read"),
        ("GET", frames(load_factor=-1), {}, 400, "above 0"),
        ("GET", frames(link=3), {}, 400, "no such link"),
        ("GET", frames(demand=3), {}, 400, "no such demand"),
        ("GET", frames(pinned=TRIANGLE | {"capacities": {3: 1}}), {}, 400, "no such link"),
        ("GET", frames(variant=TRIANGLE | {"capacities": {0: 4_000_000_000}}), {}, 200, "the limit is"),
        ("GET", frames(calls=1e15), {}, 400, "unknown field"),
    ],
)
def test_each_guard_refuses(address, method, page_name, more, status, cause):
    url = urlsplit(address)
    connection = HTTPConnection(url.netloc, timeout=60)
    connection.request(method, url.path + page_name, **more)
    response = connection.getresponse()
    assert (response.status, cause in response.read().decode()) == (status, True)


def test_each_run_has_its_own_token_and_only_one_loopback_address(address):
    with serving("triangle") as other:
        assert len(urlsplit(other).path) == 34 and urlsplit(other).path != urlsplit(address).path
    with pytest.raises(OSError):
        socket.create_connection(("127.0.0.2", urlsplit(address).port), timeout=2)


def test_the_map_follows_a_policy_that_has_another_method(address, page):
    page.goto(address)
    page.locator("#scenario").select_option("nsfnet-wavelengths")
    expect(fresh(page, "subtitle")).to_contain_text("14 nodes")
    page.get_by_label("Colour by").select_option("reduced-load")
    page.get_by_label("Policy").select_option("lowest-slot")
    expect(fresh(page, "map")).to_contain_text("Without continuity: error by link")
    expect(fresh(page, "warnings")).to_contain_text("under sequential routing, which may block far more")
