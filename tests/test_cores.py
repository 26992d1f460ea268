"""Work on spare cores: it changes no result, stays out of batches, and leaves no process behind."""

import os
import pickle
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych import InputError, cores, library_process
from hdpsych.analyses.dif import purifying
from hdpsych.cli.startup import expected_libraries
from hdpsych.library_process import Offer
from hdpsych.stats.categories import one_hot
from hdpsych.stats.dif.comparison import compare
from hdpsych.stats.dif.ordinal import Outcomes
from hdpsych.stats.factor.efa import minres
from hdpsych.stats.factor.parallel import parallel_analysis
from hdpsych.stats.irt import posterior
from hdpsych.stats.irt.bank import GRID, ItemBank
from hdpsych.stats.irt.calibration import calibrate, standard_errors
from hdpsych.stats.irt.sampling_noise import largest_q3_by_chance
from hdpsych.stats.irt.scores import eap
from hdpsych.study.batch import task
from hdpsych.study.draft import Draft

BANK = ItemBank.from_thresholds(np.linspace(1, 4, 10), np.linspace(0, 1, 10)[:, None] + [-0.5, 0.3, 1.2])


@pytest.fixture
def four_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(4), raising=False)
    monkeypatch.delenv("HDPSYCH_CORES", raising=False)


def test_results_are_the_same_bytes_on_one_core_and_on_four(four_cores):
    rng = np.random.default_rng(1)
    theta = rng.normal(size=12_000)
    codes = np.where(rng.random((len(theta), 10)) < 0.05, -1, BANK.draw(theta, rng))
    assert len(np.unique(codes, axis=0)) >= posterior.MANY_ROWS

    def results():
        fit = calibrate(codes)
        dif = compare(Outcomes(codes), theta, np.arange(len(theta)) % 2)
        shuffles = parallel_analysis(codes[:200] + 1.0, np.ones(10), "polychoric", 60, np.random.default_rng(2))
        q3 = largest_q3_by_chance(BANK, codes[:100], 100, np.random.default_rng(3))
        arrays = [*standard_errors(fit), eap(BANK, codes).theta, dif.full.loglik, shuffles.threshold, np.array(q3)]
        return [array.tobytes() for array in arrays]

    with cores.one_core():
        alone = results()
    assert results() == alone


def test_no_weight_lies_outside_the_stretch_of_a_posterior():
    steep = ItemBank(BANK.slopes * 4, BANK.intercepts * 4)
    logs = steep.log_probabilities(GRID.points).reshape(-1, len(GRID.points))
    indicators = one_hot(steep.draw(np.full(50, 0.8), np.random.default_rng(4)), 4)
    stretch, weights, log_marginals = posterior.local_posterior(indicators, logs, np.log(GRID.weights)[None])
    on_whole_grid, expected = posterior.normalised(indicators @ logs + np.log(GRID.weights))
    assert weights.shape[1] < len(GRID.points) / 2
    assert weights == pytest.approx(on_whole_grid[:, stretch], abs=1e-13)
    assert log_marginals == pytest.approx(expected, abs=1e-12)


def test_threads_are_used_unless_work_is_held_to_one_core(four_cores, monkeypatch):
    def threads_used():
        return set(cores.in_threads(lambda _: threading.current_thread(), range(9)))

    assert threading.current_thread() not in threads_used()
    assert set(cores.in_threads(lambda _: cores.usable_cores(), range(9))) == {1}
    with cores.one_core():
        assert threads_used() == {threading.current_thread()}
    monkeypatch.setenv("HDPSYCH_CORES", "1")
    assert threads_used() == {threading.current_thread()}


def test_the_second_process_answers_alike_and_its_death_changes_nothing(four_cores, monkeypatch):
    correlation = np.corrcoef(BANK.draw(np.linspace(-2, 2, 300), np.random.default_rng(5)).T)
    expected = minres(correlation, 2)[0].tobytes()
    with library_process.library_process(["scipy"]):
        with monkeypatch.context() as patch:
            patch.setattr(library_process, "_answer", None)  # so that only the second process can answer
            assert minres(correlation, 2)[0].tobytes() == expected
        with pytest.raises(np.linalg.LinAlgError):
            minres(np.ones(3), 1)
        library_process._running.get().process.kill()
        assert minres(correlation, 2)[0].tobytes() == expected


def test_the_second_process_ends_on_an_interruption(four_cores):
    with pytest.raises(KeyboardInterrupt), library_process.library_process(["scipy"]):
        process = library_process._running.get().process
        raise KeyboardInterrupt
    assert process.poll() is not None


def test_the_second_process_ends_when_the_command_is_gone():
    program = "from hdpsych.library_process import serve; serve()"
    request = pickle.dumps(library_process._request(abs, -2))
    ended = subprocess.run([sys.executable, "-c", program], input=request, capture_output=True, timeout=60, check=True)
    assert pickle.loads(pickle.loads(ended.stdout)) == 2


def test_an_offer_is_taken_back_if_the_second_process_is_busy(four_cores):
    assert Offer(os.getpid).result(os.getpid, wait=True) == os.getpid()
    with library_process.library_process(["json"]):
        second = library_process._running.get().process
        assert Offer(os.getpid).result(os.getpid, wait=True) == second.pid
        assert Offer(int, "not a number").result(lambda: "done here", wait=True) == "done here"
        Offer(time.sleep, 60)
        assert Offer(os.getpid).result(os.getpid) == os.getpid()


@pytest.mark.filterwarnings("ignore:Read these results with care")
def test_dif_is_the_same_whichever_process_tests_a_variable(four_cores, monkeypatch):
    rng = np.random.default_rng(6)
    groups = rng.integers(2, size=(300, 3))
    answers = BANK.draw(rng.normal(size=300), rng)
    answers[:, 0] = np.minimum(answers[:, 0] + groups[:, 2], 3)  # so that an item is split by group
    frame = pd.DataFrame(np.hstack([answers, groups]), columns=[*(f"q{item}" for item in range(10)), "a", "b", "c"])

    def findings():
        results = hdpsych.dif(frame, items="q0..q9", range=(0, 3), between=["a", "b", "c"], monte_carlo=5)
        return results.facts, results.notices, results.series

    alone, tested_here = findings(), []
    purify, result = purifying._purify, Offer.result
    monkeypatch.setattr(purifying, "_purify", lambda *given: tested_here.append(given[1].variable) or purify(*given))
    monkeypatch.setattr(Offer, "result", lambda offer, otherwise: result(offer, otherwise, wait=True))
    with library_process.library_process(["json"]):
        assert findings() == alone
    assert tested_here == ["a"]


def test_a_library_that_can_wait_is_imported_after_the_first_call(four_cores):
    with library_process.library_process(["scipy"], later=["json"]):
        process = library_process._running.get()
        assert list(process.imports) == ["scipy"]
        minres(np.eye(3) / 2 + 0.5, 1)
        assert list(process.imports) == ["scipy", "json"]


def test_slow_libraries_are_guessed_from_the_analyses_alone(tmp_path):
    study = tmp_path / "study.yaml"
    study.write_text("scales: {a: {bank: a.csv}}\nanalyses:  # no efa\n  retest: {type: icc}\n", encoding="utf-8")
    assert expected_libraries(["run", str(study), "--format", "none"]) == (["pingouin"], [])
    assert expected_libraries(["run", "absent.yaml"]) == ([], [])
    assert expected_libraries(["efa", "answers.csv"]) == (["factor_analyzer"], [])
    assert expected_libraries(["cfa", "efa.csv", "--estimator=ml", "--out", "bank"]) == (["semopy"], [])
    study.write_text("analyses: {groups: {}, bank: {extraction: ml}}", encoding="utf-8")
    assert expected_libraries(["run", str(study)]) == (
        ["factor_analyzer"],
        ["pingouin", "statsmodels.multivariate.factor"],
    )


def test_a_sample_of_a_batch_keeps_to_one_core(four_cores, monkeypatch):
    def refuse(_):
        raise InputError(f"{cores.usable_cores()} core", "")

    monkeypatch.setattr(task, "load", refuse)
    assert task.perform(task.Task("a", Draft.of({}), None, None, False)).problem == "1 core"
