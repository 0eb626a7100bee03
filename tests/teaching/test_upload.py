"""The upload form, driven through its widgets."""

from datetime import UTC, datetime

import ipywidgets as widgets
import pytest

import palt_lib as palt


class Form:
    def __init__(self):
        box = palt.teaching.upload_explorer()
        self.button, *fields, more, self.view, _style = box.children
        self.fields = {field.description: field for field in [*fields, *more.children[0].children]}

    def upload(self, content, name="mine.csv"):
        file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
        self.button.set_trait("value", (file | {"last_modified": datetime.now(UTC)},))
        return self.view.value

    def set(self, label, value):
        self.fields[label].value = value
        return self.view.value


@pytest.fixture
def form(monkeypatch):
    monkeypatch.delenv("PALT_WEB_EDITION", raising=False)
    return Form()


def test_it_opens_on_the_bulbs_and_follows_its_controls(form):
    # The log-likelihoods are from Nelder-Mead on scipy.stats densities.
    assert isinstance(form.button, widgets.FileUpload)
    assert "-289.6092" in form.view.value
    assert "-288.0562" in form.set("Distribution", "lognormal")
    assert "“Change times” cannot be" in form.set("Change times", "soon")


def test_the_example_settings_are_not_applied_to_an_upload(form):
    assert "“Relation”" in form.upload(palt.datasets.path("motorettes").read_bytes())
    assert form.fields["Change times"].value == form.fields["Time unit"].value == ""
    # R's survreg gives this log-likelihood.
    assert "-146.2543" in form.set("Relation", "arrhenius-celsius")


def test_an_ambiguous_file_names_the_field_that_settles_it(form):
    shown = form.upload(b"time,status\n31,2\n48,2\n62,2\n77,2\n95,2\n100,1\n100,1\n100,1")
    assert 'role="alert"' in shown
    assert "“Value for failed”" in shown
    assert "5 failures, 3 survivors" in form.set("Value for failed", "2")


def test_two_stresses(form):
    form.upload(b"time,temp,volts\n80,1,1\n70,1,1\n40,2,1\n20,1,2")
    assert "“Second relation”" in form.set("Relation", "power")
    assert "slope_voltage" in form.set("Second relation", "loglinear")


def test_text_from_a_file_stays_text(form):
    for content in (b"time,cause\n1,<b>$x\n3,<b>$x\n4,<b>$x", b"time,status\n1,<b>"):
        shown = form.upload(content, name="<b>.csv")
        assert "&lt;b&gt;" in shown
        assert "<b>" not in shown


def test_the_web_edition_has_a_worked_example_and_no_controls(monkeypatch):
    monkeypatch.setenv("PALT_WEB_EDITION", "1")
    page = palt.teaching.upload_explorer()._repr_html_()
    assert all(part in page for part in ("-289.6092", "make lab", "<img alt="))
    assert not any(tag in page for tag in ("<input", "<button", "<select"))
