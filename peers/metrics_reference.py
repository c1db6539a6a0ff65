"""Writes the scikit-learn and pyeer values that ecg-eval's tests compare with. The scores are simulated."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyeer import eer_stats
from scipy.optimize import brentq
from sklearn import metrics

TARGET = Path(__file__).parent.parent / "crates/ecg-eval/tests/reference.json"


def case(scores: NDArray[Any], truth: NDArray[Any]) -> dict[str, Any]:
    genuine = truth[:, None] == np.arange(scores.shape[1])
    labels, flat = genuine.ravel(), scores.ravel()
    fmr, tmr, _ = metrics.roc_curve(labels, flat, drop_intermediate=False)
    # Along the curve, FMR + TMR only rises, so it parametrises the straight pieces, the upright ones too.
    crossing = brentq(lambda s: np.interp(s, fmr + tmr, fmr) + np.interp(s, fmr + tmr, tmr) - 1, 0, 2, xtol=1e-15)
    thresholds, pyeer_fmr, pyeer_fnmr = eer_stats.calculate_roc(scores[genuine], scores[~genuine])
    moments = [scores[genuine].mean(), scores[genuine].std(), scores[~genuine].mean(), scores[~genuine].std()]
    weights = np.where(labels, 1 / labels.sum(), 1 / (~labels).sum())
    values = {
        "scores": scores,
        "truth": truth,
        "thresholds": thresholds,
        "fmr": pyeer_fmr,
        "fnmr": pyeer_fnmr,
        "auc": metrics.roc_auc_score(labels, flat),
        "eer": np.interp(crossing, fmr + tmr, fmr),
        "eer_fvc2000": eer_stats.get_eer_values(pyeer_fmr, pyeer_fnmr)[3],
        "d_prime": eer_stats.get_decidability_value(*moments),
        "cllr": metrics.log_loss(labels, 1 / (1 + np.exp(-flat)), sample_weight=weights) / np.log(2),
        "fnmr_at_fmr": 1 - tmr[fmr <= 0.1].max(),
    }
    # The two libraries break ties for a rank by position, which is not this crate's definition.
    if len(np.unique(flat)) == len(flat):
        values["cmc"] = [metrics.top_k_accuracy_score(truth, scores, k=k) for k in (1, 2, 3)]
        values["confusion"] = metrics.confusion_matrix(truth, scores.argmax(1))
        table = metrics.multilabel_confusion_matrix(truth, scores.argmax(1))
        values["sensitivity"], values["specificity"] = (
            table[:, 1, 1] / table[:, 1].sum(1),
            table[:, 0, 0] / table[:, 0].sum(1),
        )
    return {name: np.ravel(value).tolist() for name, value in values.items()}


def main() -> None:
    random = np.random.default_rng(0)
    truth: NDArray[Any] = np.arange(35) % 5
    scores = random.normal(size=(35, 5)) + 1.5 * np.eye(5)[truth]
    TARGET.write_text(json.dumps([case(scores.round(decimals), truth) for decimals in (6, 1, 0)]) + "\n")


if __name__ == "__main__":
    main()
