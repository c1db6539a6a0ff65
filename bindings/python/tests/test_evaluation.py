"""Estimators, splits and figures. The hearts are simulated unless a test takes `data`."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn import metrics
from sklearn.base import clone, is_classifier
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import ecg_biometrics as ecg

# Ten sorts before two as text, and after it as a number.
Y = np.repeat([10, 2, 7], 3)
X = np.array([ecg.simulate(person, day, duration=30).samples for person in (0, 1, 2) for day in range(3)])


@pytest.mark.parametrize("model", ["ga-bpnn", "wavelet-pair", "gmm-hmm", "embedding"])
def test_cross_val_score_runs_a_model(model):
    classifier = ecg.Classifier(model, rate=250, epochs=2 if model == "wavelet-pair" else None)
    assert is_classifier(classifier) and cross_val_score(classifier, X, Y, cv=3, error_score="raise").mean() > 0.6


@pytest.mark.parametrize("model", ["mcnn", "omsignal"])
def test_a_network_trains_where_libtorch_is_built_in(model):
    try:
        classifier = ecg.Classifier(model, rate=250, epochs=8 if model == "mcnn" else 1).fit(X, Y)
    except ecg.ModelError as error:
        assert "feature `torch`" in str(error)
        pytest.skip("needs the feature torch")
    assert classifier.score(X, Y) > 0.6


def test_it_works_in_a_search_a_pipeline_and_other_processes():
    recordings = [ecg.Recording(row[: 5000 + 100 * index], 250) for index, row in enumerate(X)]
    search = GridSearchCV(ecg.Classifier(), {"model": ["rbp", "template"]}, cv=3, n_jobs=2, scoring="accuracy")
    assert search.fit(recordings, Y).best_params_ == {"model": "template"}
    pipeline = make_pipeline(FunctionTransformer(np.negative), ecg.Classifier("nn-global", rate=250)).fit(X, Y)
    assert_array_equal(pickle.loads(pickle.dumps(pipeline)).decision_function(X), pipeline.decision_function(X))
    assert not hasattr(clone(pipeline[-1]), "classes_")
    with pytest.raises(ecg.ModelError, match="choose among embedding"):
        ecg.Classifier("resnet", rate=250).fit(X, Y)


def test_a_refusal_is_a_miss_and_never_a_guess():
    with_flat, labels = np.vstack([X, np.zeros(X.shape[1])]), [*Y, 5]
    with pytest.warns(ecg.EcgWarning, match="recordings of 5"):
        classifier = ecg.Classifier("template", rate=250).fit(with_flat, labels)
    assert classifier.score(with_flat, labels) == pytest.approx(0.9)
    assert classifier.score(X, [*Y[:-1], 99]) == pytest.approx(8 / 9)
    with pytest.raises(ecg.RefusedError, match=r"\[9\]"):
        classifier.predict(with_flat)
    assert_array_equal(classifier.set_params(refused_label=-1).predict(with_flat), [*Y, -1])


def test_figures_agree_with_scikit_learn_and_a_method_equals_itself(tmp_path):
    people, probes = np.arange(20), np.repeat(np.arange(20), 5)
    is_genuine = probes[:, None] == people
    scores = np.random.default_rng(0).normal(size=(100, 20)) + 2 * is_genuine
    matrix = ecg.ScoreMatrix(scores, people=people, probes=probes)
    assert matrix.rank(3) == pytest.approx(metrics.top_k_accuracy_score(probes, scores, k=3))
    claims = ecg.Scores(scores[is_genuine], scores[~is_genuine])
    assert claims.auc() == pytest.approx(metrics.roc_auc_score(is_genuine.ravel(), scores.ravel()))
    _, fmr, frr = claims.curve()
    assert matrix.scores().eer() == pytest.approx(fmr[np.abs(fmr - frr).argmin()], abs=0.01)
    assert 0.04 < np.mean(scores[~is_genuine] >= claims.threshold_at_fmr(0.05)) <= 0.05

    shuffled = ecg.ScoreMatrix(scores[::-1, ::-1], people=people[::-1], probes=probes[::-1])
    comparison = ecg.Comparison({"one": matrix, "the same": shuffled})
    assert comparison.differences() == {("the same", "one"): {"rank1": (0, 0, 0), "eer": (0, 0, 0)}}
    with pytest.raises(ecg.ArgumentError, match="0 is among the people twice"):
        ecg.ScoreMatrix(scores, people=people // 2, probes=probes)
    comparison.write_report(tmp_path / "report.html")
    assert "the same" in (tmp_path / "report.html").read_text()


def test_a_split_gives_the_commands_figures_and_a_leak_is_refused(command, data, tmp_path):
    split, table = ecg.Split("heartprint", data, "1-to-2"), tmp_path / "split.csv"
    split.write(table)
    classifier, (probes, probed) = ecg.Classifier("template").fit(*split.enrolment()), split.probes()
    matrix = ecg.ScoreMatrix(classifier.scores(probes), people=classifier.classes_, probes=probed)
    printed = command("evaluate", "heartprint", data, "--split", table, "--model", "template")
    assert (matrix.rank(1), matrix.scores().eer()) == pytest.approx((printed["rank1"], printed["eer"]))

    rows = table.read_text().splitlines()
    table.write_text("\n".join([*rows, rows[1].replace("enrolment", "probe")]))
    with pytest.raises(ecg.ArgumentError, match="002"):
        ecg.Split("heartprint", data, table=table)


def test_the_example_compares_a_model_of_scikit_learn(data):
    example = Path(__file__).parent.parent / "examples/compare.py"
    printed = subprocess.check_output([sys.executable, example, data], text=True)
    assert "embedding rank1 96.4%" in printed and "centroids less embedding rank1 -" in printed
