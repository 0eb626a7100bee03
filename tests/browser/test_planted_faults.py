"""Each check of a page finds the fault that it is for, and the build refuses what it should."""

import pytest
import site_checks
from nbformat.v4 import new_code_cell, new_markdown_cell

CHAPTER = "book/01_life_tests.html"
IMAGE = '<img alt="A logo" src="../_static/favicon.svg">'
SLIDER = '<input type="range" min="0" max="2" {}>'
SWAP = "=\"this.nextElementSibling.src = '../_static/favicon.svg?' + Math.random()\""


def explorer(handler):
    return f'<div class="palt-explorer">{SLIDER.format(handler)}{IMAGE}</div>'


FAULTS = [
    ("dead_sliders", SLIDER.format(""), "no explorer"),
    ("dead_sliders", explorer("onclick" + SWAP), "arrow key"),
    ("dead_sliders", explorer("onkeyup" + SWAP), "mouse"),
    ("outside_requests", '<script src="OTHER_SITE/a.js"></script>', "a.js"),
    ("script_errors", "<script>noSuchFunction()</script>", "noSuchFunction"),
    ("broken_links", '<a href="no_such_page.html">link</a>', "no_such_page"),
    ("broken_links", '<a href="bibliography.html#no-such-anchor">link</a>', "no-such-anchor"),
    ("broken_images", '<img alt="A figure" src="lost.png">', "lost.png"),
    ("images_without_alt_text", IMAGE.replace("A logo", "../_images/3f.png"), "favicon"),
    ("tracebacks", "<pre>ValueError   Traceback (most recent call last)</pre>", "ValueError"),
    ("unrendered_mathematics", r'<div class="math">\[\thetaa\]</div>', "thetaa"),
    ("unrendered_mathematics", r'<div class="math">\[x^2^3\]</div>', "Double exponent"),
    ("unrendered_mathematics", r'<p class="mathjax_ignore">The scale $\theta$</p>', "The scale"),
    ("wide_mathematics", rf'<div class="math">\[{"x + " * 40} 1\]</div>', "x + x"),
    ("sideways_scroll", '<div style="width: 500px">wide</div>', "px in"),
    ("excess_weight", f"<!-- {'x' * 3_000_000} -->", "over 3,000,000"),
]


def test_sound_page_passes(browser, sample_site):
    with site_checks.visit(browser, sample_site, CHAPTER) as opened:
        assert opened.page.locator("input[type=range]").count() == 1
        assert site_checks.problems(opened) == {}


def test_every_check_has_a_planted_fault():
    assert {check.__name__ for check in site_checks.CHECKS} == {fault[0] for fault in FAULTS}


@pytest.mark.parametrize(
    ("check", "fault", "words"), FAULTS, ids=[f"{f[0]}-{f[2]}" for f in FAULTS]
)
def test_check_finds_its_fault(browser, sample_site, tmp_path, check, fault, words):
    sound = (sample_site.folder / CHAPTER).read_text(encoding="utf-8")
    with site_checks.serve(tmp_path) as other_site:
        faulty = sound.replace(
            "</article>", fault.replace("OTHER_SITE/", other_site.url) + "</article>"
        )
        (sample_site.folder / "book/faulty.html").write_text(faulty, encoding="utf-8")
        with site_checks.visit(browser, sample_site, "book/faulty.html") as opened:
            findings = getattr(site_checks, check)(opened)
    assert findings
    assert all(words in finding for finding in findings)


def test_repository_address_brings_a_binder_button(browser, sample_site):
    with site_checks.visit(browser, sample_site, CHAPTER) as opened:
        address = opened.page.locator("a[href*='mybinder.org']").get_attribute("href")
    assert address.endswith("/owner/book/main?urlpath=lab/tree/book/01_life_tests.ipynb")


def test_citation_leads_to_its_entry(browser, sample_site):
    with site_checks.visit(browser, sample_site, CHAPTER) as opened:
        opened.page.get_by_role("link", name="Chandra and Khan", exact=True).click()
        assert "Khan. A paper on step-stress" in opened.page.locator(":target").inner_text()


def test_build_refuses_bad_links_warnings_and_live_widgets(build_sample):
    _, result = build_sample(
        [
            new_markdown_cell("# A chapter\n\n[Nobody](bibliography.md#nobody)"),
            new_code_cell("import warnings\nwarnings.warn('careful')"),
            new_code_cell("import ipywidgets\nipywidgets.IntSlider()"),
        ]
    )
    assert result.returncode != 0
    assert "'nobody'" in result.stderr
    assert "stderr was found" in result.stderr
    assert "A live widget cannot work" in result.stderr
