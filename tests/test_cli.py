"""The `palt` command, as a user runs it."""

import io
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import palt_lib as palt
from palt_lib.cli import main

BULBS = "light_bulbs.csv --change-times 96 --levels 2.25 2.44"
SMALL = [31, 48, 62, 77, 95, 100, 100, 100]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a line in a folder that holds the bundled files and, if given, `data.csv`."""
    monkeypatch.chdir(tmp_path)
    for name in palt.datasets.names():
        Path(f"{name}.csv").write_bytes(palt.datasets.path(name).read_bytes())

    def command(line, data=None):
        if data is not None:
            Path("data.csv").write_text(data, encoding="utf-8")
        status = main(shlex.split(line))
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def fitted(run):
    def result(line, data=None):
        status, out, err = run(f"fit {line} --json", data)
        assert (status, err) == (0, "")
        return json.loads(out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))

    return result


def estimates(result):
    return {name: row["estimate"] for name, row in result["parameters"].items()}


def test_the_motorettes_agree_with_survreg(fitted):
    # R 4.2.2, survival::survreg with a Weibull life and x = 1 / (k T).
    result = fitted("motorettes.csv --life-stress arrhenius-celsius --use-stress 130")
    expected = {"intercept": -13.3530032, "slope": 0.837939062, "shape": 3.07272251}
    assert estimates(result) == pytest.approx(expected, rel=1e-5)
    assert result["log_likelihood"] == pytest.approx(-146.2542961, abs=1e-6)
    slope = result["parameters"]["slope"]
    assert list(slope) == ["estimate", "std_error", "lower", "upper"]
    assert slope["std_error"] == pytest.approx(0.05999784, rel=1e-3)
    scale = np.exp(expected["intercept"] + expected["slope"] / (8.617333262e-5 * 403.15))
    for name, p in (("b10", 0.1), ("median", 0.5)):
        life = scale * (-np.log1p(-p)) ** (1 / expected["shape"])
        assert result["life"][name]["estimate"] == pytest.approx(life, rel=1e-5)


def test_the_text_says_what_was_read_and_found(run):
    status, out, err = run(f"fit {BULBS} --life-stress power --use-stress 2")
    assert (status, err) == (0, "")
    for part in ("64 units: 53 failures, 11 survivors", "changes at 96", "-289.6092", "shape"):
        assert part in out
    for part in ("Life at stress 2,", "B10", "median", "outside the tested range"):
        assert part in out


def test_a_factor_takes_the_first_step_as_use(fitted):
    # SciPy's Nelder-Mead on scipy.stats.rayleigh gives the scale 74.23445.
    result = fitted(f"{BULBS} --distribution rayleigh")
    assert result["use_stress"] == 2.25
    median = 74.23445 * np.sqrt(2 * np.log(2))
    assert result["life"]["median"]["estimate"] == pytest.approx(median, rel=1e-5)


def test_a_relation_does_not_guess_the_use_stress(fitted):
    result = fitted(f"--life-stress power {BULBS}")
    assert result["life"] is None
    assert "--use-stress" in result["notes"][-1]


def test_confidence_and_method(fitted):
    scale = fitted(f"{BULBS} --method wald --confidence 0.99")["parameters"]["scale"]
    assert scale["upper"] - scale["estimate"] == pytest.approx(2.5758293 * scale["std_error"])


def test_an_open_interval_end_is_null(fitted):
    data = "time\n55\n61\n68\n74\n90\n100+"
    result = fitted("data.csv --distribution rayleigh --change-times 50", data)
    assert estimates(result) == pytest.approx({"scale": 260.339, "acceleration": 10.0014}, rel=1e-5)
    assert result["parameters"]["scale"]["upper"] is None


def test_several_causes(fitted):
    # Nelder-Mead on scipy.stats.weibull_min, one cause at a time.
    result = fitted("solar_lighting.csv --change-times 5")
    assert result["log_likelihood"] == pytest.approx(-22.1107082 - 49.76291096, abs=1e-6)
    assert estimates(result)["shape[2]"] == pytest.approx(1.531994, rel=1e-5)
    assert result["data"]["causes"] == [1, 2]
    shared = fitted("solar_lighting.csv --change-times 5 --shared acceleration")
    assert "acceleration" in shared["parameters"]


def test_two_stresses(fitted):
    # One exponential failure in each of three cells: each fitted scale is that cell's time.
    data = "time,Temp,Volts\n80,1,1\n40,2,1\n20,1,2"
    options = "--life-stress temperature=power,voltage=power --use-stress temperature=0.5"
    result = fitted(f"data.csv --distribution exponential {options} --use-stress voltage=1", data)
    expected = {"intercept": np.log(80), "slope_temperature": -1, "slope_voltage": -2}
    assert estimates(result) == pytest.approx(expected)
    assert result["life"]["median"]["estimate"] == pytest.approx(160 * np.log(2))


@pytest.mark.parametrize(
    ("header", "failure", "survivor", "option"),
    [("status", 2, 1, "--failed-value 2"), ("censored", 0, 1, ""), ("flag", 1, 0, "--failed flag")],
)
def test_codings_give_the_clean_fit(fitted, header, failure, survivor, option):
    # scipy.stats.weibull_min.fit on the same CensoredData.
    data = pd.DataFrame({"time": SMALL, header: [failure] * 5 + [survivor] * 3})
    result = fitted(f"data.csv {option}", data.to_csv(index=False))
    assert estimates(result) == pytest.approx({"scale": 100.03545, "shape": 2.332812}, rel=1e-6)


def test_standard_input(fitted, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"time\n1\n3\n8")))
    assert estimates(fitted("- --distribution exponential")) == pytest.approx({"scale": 4})


@pytest.mark.parametrize(
    ("line", "data", "status", "words"),
    [
        ("", None, 2, "required"),
        ("fit", None, 2, "FILE"),
        ("fit light_bulbs.csv --change-times soon", None, 2, "'soon'"),
        ("fit light_bulbs.csv --confidence 95", None, 2, "such as 0.95"),
        ("fit absent.csv", None, 1, "absent.csv: No such file"),
        ("fit .", None, 1, "."),
        ("fit data.csv", "", 1, "is empty"),
        ("fit data.csv", "time,status\n3,2\n4,1", 1, "with --failed-value,"),
        ("fit data.csv", "time,x\n3,1\n4,0", 1, "--failed 'x'; if every unit failed, say --all-f"),
        ("fit data.csv", 'time,failed\n"1,234",1', 1, "--decimal '.'"),
        ("fit data.csv", "time,failed,step\n3,1,1\n5,1,2", 1, "with --change-times"),
        ("fit data.csv", "time\n900\n400+\n600+", 1, "no finite maximum"),
        ("fit light_bulbs.csv --distribution gamma", None, 1, "--distribution must be one of"),
        ("fit light_bulbs.csv --change-times 96 50", None, 1, "--change-times must be"),
        ("fit light_bulbs.csv --change-times 96 --levels 2", None, 1, "--levels needs 2 values"),
        ("fit light_bulbs.csv --levels 2 3", None, 1, "--levels needs --change-times"),
        ("fit light_bulbs.csv --life-stress power", None, 1, "--change-times and --levels"),
        ("fit light_bulbs.csv --use-stress 2", None, 1, "--use-stress needs"),
        (f"fit {BULBS} --use-stress 2", None, 1, "--life-stress 'power'"),
        (f"fit {BULBS} --use-stress 2,5", None, 1, "decimal point"),
        (f"fit {BULBS} --use-stress nan", None, 1, "--use-stress cannot be 'nan'"),
        (f"fit {BULBS} --life-stress arrhenius", None, 1, "arrhenius-celsius"),
        (f"fit {BULBS} --plot light_bulbs.csv", None, 1, "overwrite"),
        (f"fit {BULBS} --json --plot absent/fit.png", None, 1, "No such file"),
        (f"fit {BULBS} --plot fit.doc", None, 1, "png"),
        ("fit motorettes.csv", None, 1, "--life-stress"),
        ("fit data.csv --life-stress power", "time,temp,volts\n3,1,1\n4,2,2", 1, "voltage=..."),
        ("reproduce --workers 0", None, 2, "at least 1"),
        ("reproduce nobody", None, 1, "chandra_khan"),
    ],
)
def test_bad_input_gets_one_line(run, line, data, status, words):
    result, out, err = run(line, data)
    assert (result, out) == (status, "")
    assert err.startswith("palt: error: ")
    assert err.count("\n") == 1
    assert words in err
    assert "`" not in err


@pytest.mark.parametrize(
    "line",
    [
        f"{BULBS} --life-stress power --use-stress 2",
        "motorettes.csv --life-stress arrhenius-celsius",
        "solar_lighting.csv --change-times 5",
    ],
)
def test_plot(fitted, line):
    fitted(f"{line} --plot fit.PNG")
    assert Path("fit.PNG").read_bytes().startswith(b"\x89PNG")


def test_labels_stay_text_in_the_figure(fitted):
    # Matplotlib raises on this label if it takes it for mathematics.
    label = r"$\frac{<b>$"
    rows = "".join(f"{time},{label if time % 2 else 'wear'}\n" for time in range(1, 9))
    fitted("data.csv --plot fit.svg", f"time ({label}),cause\n{rows}")
    assert r"$\frac{&lt;b&gt;$" in Path("fit.svg").read_text(encoding="utf-8").replace("\\$", "$")


def test_reproduce_passes_its_options_on(run, monkeypatch):
    calls = []

    def reproduce(*arguments, **options):
        calls.append((arguments, options))
        return pd.DataFrame({"verdict": ["agrees", "differs", "agrees"]})

    monkeypatch.setattr(palt.papers, "reproduce", reproduce)
    assert "agrees 2 differs 1" in " ".join(run("reproduce")[1].split())
    assert run("reproduce almarashi --output out --workers 2")[0] == 0
    assert calls == [
        ((None,), {"output": Path("palt-ledger"), "workers": None}),
        (("almarashi",), {"output": Path("out"), "workers": 2}),
    ]


def test_a_terminal_without_the_labels_letters(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("time,cause\n1,износ\n3,износ\n8,износ", encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "palt_lib", "fit", str(path)],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=False,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"3 failures" in done.stdout
