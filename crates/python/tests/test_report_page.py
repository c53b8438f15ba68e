from xml.etree import ElementTree

import pytest

import lossnet

HOSTILE = '<b>&"x'


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    nodes = [HOSTILE, "</script>", "a|b", "D"]
    pairs = [(a, b) for k, a in enumerate(nodes) for b in nodes[k + 1 :]]
    links = [{"from": a, "to": b, "capacity": 20, "load": 9 + 2 * k} for k, (a, b) in enumerate(pairs)]
    folder = tmp_path_factory.mktemp("study")
    net = lossnet.from_dict({"name": HOSTILE, "routing": {"reservation": 2}, "links": links})
    return folder, net.sweep("0.7:1.3:0.2", calls=3e5, out=folder)


@pytest.fixture
def page(browser):
    page, problems = browser.new_page(), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url))
    yield page
    page.close()
    assert problems == []


def test_the_page_leads_with_the_verdict_and_keeps_names_as_text(study, page):
    folder, sweep = study
    page.goto((folder / "report.html").as_uri())
    assert page.locator("h1").inner_text().endswith(HOSTILE)
    assert page.locator("h1 + p").inner_text() == sweep.verdict
    assert page.locator("b").count() == 0
    assert page.locator("figure > svg").count() == 7
    assert HOSTILE in page.locator("svg text").all_text_contents()


def test_the_table_of_pairs_sorts_by_value_both_ways(study, page):
    page.goto((study[0] / "report.html").as_uri())
    table = page.locator("table").last
    for descending in (False, True):
        table.get_by_role("button", name="Erlangs").click()
        loads = [float(text) for text in table.locator("td:nth-child(2)").all_inner_texts()]
        assert len(loads) == 6 and loads == sorted(loads, reverse=descending)


@pytest.mark.parametrize(
    ("typed", "kept"), [("d", 3), ("a|b D", 1), ("a|b-D", 1), ("(", 0), ("</script>", 3), ("  ", 6)]
)
def test_the_table_of_pairs_can_be_filtered_by_name(study, page, typed, kept):
    page.goto((study[0] / "report.html").as_uri())
    page.get_by_role("searchbox").fill(typed)
    assert page.locator("table").last.locator("tbody tr:visible").count() == kept


def test_a_number_typed_in_the_filter_matches_whole(page):
    page.set_content(lossnet.generate("symmetric", nodes=12).check().to_html())
    page.get_by_role("searchbox").fill("1")
    assert page.locator("output").inner_text() == "11 of 66 rows"


def test_pointing_at_a_mark_names_it_and_gives_its_figures(study, page):
    page.goto((study[0] / "report.html").as_uri())
    tip = page.get_by_role("tooltip")
    page.locator("circle").first.hover()
    assert tip.inner_text() == HOSTILE
    page.locator("polygon").first.hover()
    assert tip.inner_text().startswith('"<b>&""x" – </script>: ') and tip.inner_text().endswith("% simulated")
    page.locator("path:has(title)").nth(2).hover(force=True)
    assert " at load factor " in tip.inner_text()
    page.locator("h1").hover()
    assert tip.is_hidden() and page.locator("b").count() == 0


def test_a_notebook_shows_the_report(study, page):
    page.set_content(study[1]._repr_html_())
    assert page.frame_locator("iframe").locator(".verdict").inner_text() == study[1].verdict


def test_figures_are_well_formed_and_markdown_keeps_names_as_text(study):
    folder = study[0]
    assert [ElementTree.parse(file).getroot().get("role") for file in folder.glob("figures/*.svg")] == ["img"] * 5
    markdown = (folder / "report.md").read_text()
    assert "<b>" not in markdown and r"a\|b" in markdown
