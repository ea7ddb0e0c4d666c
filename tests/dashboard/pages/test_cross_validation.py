"""The Models page's cross-validation, with its jobs run in this process."""

import pickle

import engine
from dashboard.pages.models.cross_validation import CrossValidation
from dashboard.session.state import Session
from dashboard.session.task import Task
from engine.compute import cluster
from tests.support import networks


def test_on_dask_every_fold_is_sent_at_once_and_shown_as_it_ends(monkeypatch, tmp_path):
    session, sent, shown = Session(networks.network(networks.seasonal_rain(3, years=2))), [], []
    expected = engine.validate(session.events, ["poisson", "idw"])

    def run_out_of_order(_address, work, cases):
        sent.append(len(cases))
        for index in [1, 0, *reversed(range(2, len(cases)))]:
            yield index, pickle.loads(pickle.dumps(work))(pickle.loads(pickle.dumps(cases[index])))

    def start_here(task, work, deliver, **_):
        task.running = True
        found = work(progress=lambda fraction, _: setattr(task, "percent", round(100 * fraction)))
        task.running = False
        deliver(found)

    monkeypatch.setenv("PLUVISCOPE_CACHE", str(tmp_path))
    monkeypatch.setenv("PLUVISCOPE_SCHEDULER", "a stand-in")
    monkeypatch.setattr(cluster, "run", run_out_of_order)
    monkeypatch.setattr(Task, "start", start_here)
    run = CrossValidation(session)
    run.param.watch(
        lambda event: event.new and shown.append((len(event.new["idw"].gauges), run.task.running)), "finished"
    )
    run.start(["poisson"], None)
    assert sent == [6]
    assert shown == [(1, True), (2, True), (3, True)]
    assert {name: each.scores for name, each in run.results.items()} == {k: v.scores for k, v in expected.items()}
    run.start(["poisson"], None)
    assert sent == [6] and not run.unfinished
