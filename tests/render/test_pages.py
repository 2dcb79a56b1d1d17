"""`--format html`, in a real browser."""

import json
import math

import pytest
from browser import chromium, resize
from selenium.webdriver import ActionChains, Keys

import derive as library
from derive.cli.main import main

ODD = "# <b>R&D</b> 50% $x$\n50%_up -> a&b : a\na&b -> <b> : b\nfailed <b>\n"
SOURCES = {"odd": ODD, "network": "subsystem x : a\nsubsystem y : 2*b*t\nlink x -> y\n"}


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    for name, text in SOURCES.items():
        (folder / f"{name}.model").write_text(text)
    for model in (*(str(folder / f"{name}.model") for name in SOURCES), "crews", "coverage"):
        assert main(["solve", model, "--format", "html", "--out", str(folder)]) == 0
    assert library.paper(out=folder, format="html", lang="ru").ok
    return folder


@pytest.fixture(scope="module")
def browser(needs):
    needs("chromium", "chromedriver")
    with chromium() as running:
        yield running


@pytest.fixture
def show(pages, browser):
    def visit(name, width=1000):
        resize(browser, width)
        browser.get("about:blank")
        browser.get_log("performance")
        browser.get((pages / f"{name}.html").as_uri())
        return lambda selector: browser.find_elements("css selector", selector)

    yield visit
    assert [entry["message"] for entry in browser.get_log("browser")] == []


def retype(field, text):
    field.send_keys(Keys.CONTROL, "a")
    field.send_keys(text)


def readings(figure):
    return [
        float(x.get_attribute("data-value")) for x in figure.find_elements("tag name", "output")
    ]


@pytest.mark.parametrize("name", ["crews", "zhurbin", "network"])
def test_a_page_asks_for_nothing_and_shows_no_latex(name, show, browser):
    find = show(name)
    find("#unfold")[0].click() if find("#unfold") else None
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    asked = [
        e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"
    ]
    assert [url for url in asked if not url.startswith("data:")] == [browser.current_url]
    assert len(find("math")) > 10
    assert not find("merror")
    assert not set("\\$") & set(find("main")[0].text)


def test_names_stay_text(show, browser):
    find = show("odd")
    assert browser.title == find("h1")[0].text == "<b>R&D</b> 50% $x$"
    assert [node.text for node in find("[data-node] text")] == ["50%_up", "a&b", "<b>"]
    assert not find("h1 b, p b, svg b")


def test_pointing_at_a_state_lights_its_arrows_and_terms(show, browser):
    find = show("crews")
    ActionChains(browser).move_to_element(find("[data-node]")[1]).perform()
    assert {arrow.get_attribute("data-to") for arrow in find(".out")} == {"0", "2"}
    assert {arrow.get_attribute("data-from") for arrow in find(".in")} == {"0", "2"}
    lit = {term.get_attribute("data-term") for term in find("math .lit")}
    assert "P_1" in lit
    assert all(term.endswith("_1") for term in lit)
    ActionChains(browser).move_to_element(find("h1")[0]).perform()
    assert not find(".lit")


def test_the_keyboard_reaches_states_steps_and_buttons(show, browser):
    find = show("crews")

    def tab_to(element):
        for _ in range(100):
            if browser.switch_to.active_element == element:
                return
            ActionChains(browser).send_keys(Keys.TAB).perform()
        pytest.fail("the Tab key does not reach it")

    tab_to(find("[data-node]")[0])
    assert {arrow.get_attribute("data-to") for arrow in find(".out")} == {"1"}
    tab_to(find("summary")[0])
    assert not find("details[open]")
    ActionChains(browser).send_keys(Keys.ENTER).perform()
    assert len(find("details[open]")) == 1
    field = find("[data-symbol=mu] [type=text]")[0]
    before = find("[data-curve] path")[0].get_attribute("d")
    find("[data-symbol=mu] [type=range]")[0].send_keys(Keys.RIGHT * 20)
    assert field.get_property("value") == "10"
    assert find("[data-curve] path")[0].get_attribute("d") != before


def test_the_button_copies_latex_that_compiles(show, browser, typeset):
    button = next(b for b in show("odd")("[data-latex]") if "MTTF" in b.get_attribute("data-latex"))
    browser.execute_cdp_cmd("Browser.grantPermissions", {"permissions": ["clipboardReadWrite"]})
    button.click()
    copied = browser.execute_async_script(
        "setTimeout(() => navigator.clipboard.readText().then(arguments[0]), 200)"
    )
    assert r"\frac{a + b}{ab}" in copied
    head = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    assert typeset(head + copied + r"\end{document}").startswith(b"%PDF")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("crews", {"lambda": "0.7", "mu": "3"}),
        ("crews", {"lambda": "0,001", "mu": "50"}),
        ("coverage", {"lambda": "2", "mu": "1", "c": "0.35"}),
        ("odd", {"a": "1.5", "b": "1.5"}),
        ("odd", {"a": "1.5", "b": "1.500000000001"}),
    ],
)
def test_the_sliders_agree_with_the_library(name, values, show, pages):
    find = show(name)
    for symbol, value in values.items():
        retype(find(f"[data-symbol={symbol}] [type=text]")[0], value)
    for field in find(".lab figure [type=text]"):
        retype(field, "2")
    model = pages / "odd.model" if name == "odd" else name
    solution = library.solve(model, ["transient", "reliability"], values=values, at=2)
    expected = [float(answer.value) for answer in solution.results.values()]
    first, *_, last = find(".lab figure")
    assert readings(first) + readings(last) == pytest.approx(expected, rel=1e-9)


def test_the_sliders_of_a_network(show):
    find = show("network")
    for selector, value in (
        ("[data-symbol=a]", "0.3"),
        ("[data-symbol=b]", "0.1"),
        ("figure", "2"),
    ):
        retype(find(f".lab {selector} [type=text]")[0], value)
    assert readings(find(".lab figure")[0]) == pytest.approx([math.exp(-0.6), math.exp(-0.4)])


def test_values_that_the_model_forbids_draw_nothing(show):
    find = show("coverage")
    assert not find(".fault")[0].is_displayed()
    retype(find("[data-symbol=c] [type=text]")[0], "1.5")
    assert find(".fault")[0].is_displayed()


@pytest.mark.parametrize("name", ["crews", "zhurbin"])
def test_a_phone_does_not_scroll_sideways(name, show, browser):
    show(name, 360)("#unfold")[0].click()
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360


def test_printing_unfolds_the_steps(show, browser):
    find = show("crews")
    browser.execute_script(
        "addEventListener('beforeprint', () => "
        "(window.shut = document.querySelectorAll('details:not([open])').length))"
    )
    assert browser.print_page()
    assert browser.execute_script("return window.shut") == 0
    assert find("details")
    assert not find("details[open]")


def test_russian_notation_has_decimal_commas_after_a_slider_moves(browser, derive, tmp_path):
    derive("solve", "cold-standby", "--set", "lambda=0.25", "--format", "html", "--lang", "ru")
    browser.get((tmp_path / "cold-standby.html").as_uri())
    browser.find_elements("css selector", "[type=range]")[0].send_keys(Keys.LEFT)
    shown = browser.find_elements("css selector", "[data-level] text, output")
    typed = browser.find_elements("css selector", ".slider [type=text]")
    texts = " ".join(
        [x.get_attribute("textContent") for x in shown] + [typed[0].get_property("value")]
    )
    assert "0,8" in texts
    assert "." not in texts
