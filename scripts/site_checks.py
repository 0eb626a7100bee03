"""Open pages of a built book in Chromium and list what is wrong with them.

The browser tests and scripts/preview.py share these checks.
"""

import functools
import http.server
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup
from playwright.sync_api import Browser, Locator, Page, Route, sync_playwright
from playwright.sync_api import TimeoutError as BrowserTimeout

DESKTOP, PHONE = 1280, 390
MAX_PAGE_BYTES = 3_000_000


def built_book() -> Path:
    """The folder that PALT_SITE names, or else the one that `make book` writes."""
    folder = Path(os.environ.get("PALT_SITE") or Path(__file__).parents[1] / "_build" / "html")
    if not (folder / "index.html").exists():
        raise FileNotFoundError(f"There is no built book in {folder}. Run `make book` first.")
    return folder


@contextmanager
def chromium() -> Iterator[Browser]:
    """Start the browser that PALT_CHROMIUM names, or else the first one on PATH."""
    setting = os.environ.get("PALT_CHROMIUM")
    names = [setting] if setting else ["chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        raise FileNotFoundError(
            f"Found no browser (tried {', '.join(names)}). "
            "Install Chromium, or set PALT_CHROMIUM to its path."
        )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        try:
            yield browser
        finally:
            browser.close()


class _QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *args: object) -> None:
        pass

    def handle(self) -> None:
        # A browser that leaves a page hangs up on whatever it was still loading.
        with suppress(ConnectionError):
            super().handle()


@dataclass(frozen=True)
class Site:
    folder: Path
    url: str


@contextmanager
def serve(folder: Path) -> Iterator[Site]:
    """Serve a built book on loopback."""
    handler = functools.partial(_QuietHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield Site(folder.resolve(), f"http://127.0.0.1:{server.server_port}/")
        finally:
            server.shutdown()


@dataclass
class Visit:
    """An open page, with all that it has requested and thrown."""

    site: Site
    page: Page
    requests: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def file_of(self, url: str) -> Path:
        return self.site.folder / unquote(urlsplit(url).path).lstrip("/")


@contextmanager
def visit(
    browser: Browser, site: Site, path: str, *, width: int = DESKTOP, dark: bool = False
) -> Iterator[Visit]:
    """Open a page and wait for its mathematics. A request to another site is noted, not sent."""
    viewport = {"width": width, "height": 900}
    with browser.new_context(
        viewport=viewport, color_scheme="dark" if dark else "light"
    ) as context:
        opened = Visit(site, context.new_page())
        page = opened.page

        def note(route: Route) -> None:
            opened.requests.append(route.request.url)
            if route.request.url.startswith(site.url):
                route.continue_()
            else:
                route.abort()

        context.route("**/*", note)
        page.on("pageerror", lambda error: opened.errors.append(error.message))
        page.on("console", lambda m: opened.errors.append(m.text) if m.type == "error" else None)
        page.goto(site.url + path, timeout=120_000)
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        page.evaluate("async () => { await document.fonts.ready; }")
        yield opened


def outside_requests(opened: Visit) -> list[str]:
    return [url for url in opened.requests if not url.startswith(opened.site.url)]


def script_errors(opened: Visit) -> list[str]:
    return list(opened.errors)


def broken_links(opened: Visit) -> list[str]:
    """Links within the site whose file or anchor is missing."""
    broken = []
    links = opened.page.evaluate("[...document.querySelectorAll('a[href]')].map(a => a.href)")
    for url in sorted({url for url in links if str(url).startswith(opened.site.url)}):
        file, anchor = opened.file_of(url), unquote(urlsplit(url).fragment)
        if not file.is_file() or (anchor and anchor not in _anchors(file)):
            broken.append(url.removeprefix(opened.site.url))
    return broken


@functools.cache
def _anchors(file: Path) -> set[str]:
    soup = BeautifulSoup(file.read_bytes(), "html.parser")
    return {element["id"] for element in soup.select("[id]")}


def broken_images(opened: Visit) -> list[str]:
    return opened.page.evaluate("""async () => {
        const broken = [];
        for (const image of document.images)
            await image.decode().catch(() => broken.push(image.src.slice(0, 100)));
        return broken;
    }""")


def images_without_alt_text(opened: Visit) -> list[str]:
    """Sphinx gives an image with no alt text its file name instead."""
    return opened.page.evaluate(r"""[...document.querySelectorAll("article img")]
        .filter(image => !image.alt.trim() || /\.(png|svg|jpe?g|webp)$/.test(image.alt))
        .map(image => image.src.slice(0, 100))""")


def tracebacks(opened: Visit) -> list[str]:
    found = opened.page.locator("article .traceback, article .stderr").all_text_contents()
    text = opened.page.locator("body").text_content()
    found += [line for line in text.splitlines() if "Traceback (most recent call last)" in line]
    return [line.strip()[:200] for line in found]


def unrendered_mathematics(opened: Visit) -> list[str]:
    """Formulas that MathJax refused or never reached, and TeX left in the prose."""
    return opened.page.evaluate(r"""() => {
        const all = selector => [...document.querySelectorAll(selector)];
        const found = all("mjx-merror").map(error => error.dataset.mjxError ?? error.textContent);
        for (const formula of all("article .math"))
            if (!formula.querySelector("mjx-container")) found.push(formula.textContent);
        const article = document.querySelector("article") ?? document.body;
        const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
        while (walker.nextNode()) {
            const {data, parentElement} = walker.currentNode;
            if (!parentElement.closest("pre, code, script, style, .math, .sig, mjx-container")
                && /\\[a-zA-Z]{2,}|\$\$|\$[a-zA-Z][^\s$]*\$/.test(data)) found.push(data);
        }
        return found.map(text => text.trim().slice(0, 100));
    }""")


@contextmanager
def _at_width(page: Page, width: int) -> Iterator[None]:
    before = page.viewport_size
    page.set_viewport_size({**before, "width": width})
    _finish_transitions(page)
    yield
    page.set_viewport_size(before)
    _finish_transitions(page)


def _finish_transitions(page: Page) -> None:
    page.evaluate("""async () => {
        await new Promise(requestAnimationFrame);
        for (const animation of document.getAnimations())
            if (animation instanceof CSSTransition) animation.finish();
    }""")


def sideways_scroll(opened: Visit) -> list[str]:
    """At a phone's width, neither the page nor its column of text may scroll sideways."""
    with _at_width(opened.page, PHONE):
        return opened.page.evaluate("""
            [...document.querySelectorAll("html, .bd-article-container, article")]
            .filter(box => box.scrollWidth > box.clientWidth + 1)
            .map(box => `<${box.localName}>: ${box.scrollWidth} px in ${box.clientWidth} px`)""")


def wide_mathematics(opened: Visit) -> list[str]:
    """Formulas that a reader at a desk would have to scroll."""
    with _at_width(opened.page, DESKTOP):
        return opened.page.evaluate("""() => {
            const found = [];
            for (const item of window.MathJax?.startup?.document?.math ?? []) {
                const formula = item.typesetRoot?.querySelector("mjx-math");
                const box = formula?.closest("div.math > mjx-container, p, article");
                const width = Math.round(formula?.getBoundingClientRect().width);
                if (box && box.clientWidth && width > box.clientWidth + 1)
                    found.push(`${width} px in ${box.clientWidth} px: ${item.math.slice(0, 90)}`);
            }
            return found;
        }""")


def dead_sliders(opened: Visit) -> list[str]:
    """Sliders that leave their figure as it was, under the keyboard or the mouse."""
    dead = []
    for number, slider in enumerate(opened.page.locator("input[type=range]").all(), start=1):
        figure = slider.locator("xpath=ancestor::*[contains(@class, 'palt-explorer')][.//img][1]")
        if figure.count() == 0:
            dead.append(f"slider {number} belongs to no explorer")
        else:
            dead += [
                f"slider {number}: {fault}" for fault in _faults(slider, figure.locator("img"))
            ]
    return dead


def _faults(slider: Locator, image: Locator) -> Iterator[str]:
    def changes(action) -> bool:
        before = image.get_attribute("src")
        action()
        try:
            slider.page.wait_for_function(
                "([image, before]) => image.getAttribute('src') !== before && image.naturalWidth",
                arg=[image.element_handle(), before],
                timeout=3000,
            )
        except BrowserTimeout:
            return False
        return True

    start = slider.input_value()
    slider.press("Home")
    if not changes(lambda: slider.press("ArrowRight")):
        yield "an arrow key does not change the figure"
    slider.press("Home")
    box = slider.bounding_box()
    if not changes(lambda: slider.click(position={"x": box["width"] - 3, "y": box["height"] / 2})):
        yield "the mouse does not change the figure"
    slider.fill(start)


def excess_weight(opened: Visit) -> list[str]:
    """The page with all that it loads, apart from MathJax and its fonts."""
    files = {opened.file_of(url) for url in opened.requests if url.startswith(opened.site.url)}
    counted = [f for f in files if f.is_file() and "mathjax" not in f.parts]
    size = sum(file.stat().st_size for file in counted)
    return [f"{size:,} bytes, over {MAX_PAGE_BYTES:,}"] if size > MAX_PAGE_BYTES else []


# The sliders go first, so that the later checks see whatever they request or throw.
CHECKS = (
    dead_sliders,
    outside_requests,
    script_errors,
    broken_links,
    broken_images,
    images_without_alt_text,
    tracebacks,
    unrendered_mathematics,
    wide_mathematics,
    sideways_scroll,
    excess_weight,
)


def problems(opened: Visit) -> dict[str, list[str]]:
    """What each failing check found, by the check's name."""
    return {check.__name__: found for check in CHECKS if (found := check(opened))}
