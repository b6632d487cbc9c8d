import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from multiprocessing import get_context

import pytest
from distributed import Client, LocalCluster

import vnaformats as vf
from tests.support import EXAMPLES, run


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=2, **settings) as started:
        yield started


@pytest.fixture(params=["none", "threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        with Client(request.getfixturevalue("cluster"), set_as_default=False) as client:
            yield client.get_executor()
        return
    makers = {
        "none": nullcontext,
        "threads": ThreadPoolExecutor,
        "processes": lambda: ProcessPoolExecutor(1, get_context("spawn")),
    }
    with makers[request.param]() as made:
        yield made


@pytest.fixture
def paths(tmp_path):
    (tmp_path / "bad.s2p").write_text("# Hz\n1 2")
    return [tmp_path / "bad.s2p", tmp_path / "gone.s2p", EXAMPLES / "attenuator.sdatb"]


def test_check_many(executor, paths):
    bad, gone, good = vf.check_many(paths, executor=executor)
    assert (bad, good) == (vf.check(paths[0]), vf.check(paths[2]))
    assert (gone.ok, bool(gone.failure)) == (False, True)


def test_convert_many(executor, paths, tmp_path):
    bad, gone, good = vf.convert_many(
        paths, tmp_path / "out", format="touchstone", executor=executor
    )
    assert [one.ok for one in (bad, gone, good)] == [False, False, True]
    assert bad.diagnostics[0].code == "TS040"
    assert (good.targets, good.dropped) == ([tmp_path / "out" / "attenuator.s2p"], ["uncertainty"])


def test_scheduler_flag(cluster, paths):
    result = run("check", paths[0], paths[2], "--scheduler", cluster.scheduler_address)
    assert result.stdout.endswith("1 of 2 files conforming: 1 error\n")


def test_errors_pickle_with_their_diagnostics(paths):
    with pytest.raises(vf.FormatError) as caught:
        vf.read(paths[0])
    assert pickle.loads(pickle.dumps(caught.value)).diagnostics == caught.value.diagnostics != ()
