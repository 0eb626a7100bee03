"""A seed gives identical results on any number of processes, and on a Dask cluster."""

import os

import joblib
import pytest
from pandas.testing import assert_frame_equal

import palt_lib as palt

MODEL = palt.Model("weibull")
TRUTH = {"scale": 2.0, "acceleration": 1.5, "shape": 2.0}
PLAN = palt.Plan(n=200, stress=palt.Steps([1.5]), censoring=palt.TypeII(150))


def marking(folder, fatal=False):
    """A transform that records its process and, if `fatal`, ends a worker in mid-study, once."""
    main = os.getpid()

    def transform(p):
        pid = os.getpid()
        if pid != main:
            (folder / f"worker-{pid}").touch()
            with (folder / "calls").open("a") as calls:
                calls.write(".")
            if fatal and (folder / "calls").stat().st_size > 20 and not (folder / "lost").exists():
                (folder / "lost").touch()
                os._exit(1)
        return {"sum": p["scale"] + p["acceleration"]}

    return transform


def run(transform, **options):
    return palt.study(
        MODEL, TRUTH, PLAN, replications=8000, rng=7, transform=transform, progress=False, **options
    )


def test_two_processes_give_identical_results(tmp_path):
    alone, shared = run(marking(tmp_path)), run(marking(tmp_path), workers=2)
    assert list(tmp_path.glob("worker-*"))
    assert_frame_equal(alone.intervals(), shared.intervals(), check_exact=True)


def test_resampling_does_not_depend_on_the_workers():
    plan = palt.Plan(n=10)
    options = {"replications": 120, "methods": ["bootstrap-t"], "rng": 1, "progress": False}
    one, two = (
        palt.study(palt.Model("rayleigh"), {"scale": 1.0}, plan, workers=workers, **options)
        for workers in (1, 2)
    )
    assert_frame_equal(one.intervals(), two.intervals(), check_exact=True)


@pytest.mark.parametrize("lose_a_worker", [False, True])
def test_a_dask_cluster_gives_identical_results(tmp_path, lose_a_worker):
    import distributed

    transform = marking(tmp_path, fatal=lose_a_worker)
    alone = run(transform)
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config("dask"),
    ):
        spread = run(transform, workers=2)
    assert list(tmp_path.glob("worker-*"))
    assert (tmp_path / "lost").exists() == lose_a_worker
    assert_frame_equal(alone.intervals(), spread.intervals(), check_exact=True)
