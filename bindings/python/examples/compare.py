"""Usage: python compare.py DATA [REPORT.html]

Compares a scikit-learn model on the average beat with the shipped model, across days on ECG-ID.
"""

import sys

import numpy as np
from numpy.typing import NDArray
from sklearn.neighbors import NearestCentroid

import ecg_biometrics as ecg


def beats(recordings: list[ecg.Recording]) -> tuple[NDArray[np.float32], list[int]]:
    """The average beat of each recording that is not refused, and which those are."""
    found = {}
    for index, recording in enumerate(recordings):
        try:
            found[index] = ecg.Template(recording).samples
        except ecg.RefusedError as refusal:
            print(f"recording {index}: {refusal}", file=sys.stderr)
    return np.array(list(found.values())), list(found)


split = ecg.Split("ecgiddb", sys.argv[1], "later-days")
(enrolment, enrolled), (probes, probed) = split.enrolment(), split.probes()
shipped = ecg.Classifier("embedding").fit(enrolment, enrolled)
people = shipped.classes_

features, usable = beats(enrolment)
centroids = NearestCentroid().fit(features, np.array(enrolled)[usable])
# A refusal stays NaN, and counts as a miss.
scores = np.full((len(probes), len(people)), np.nan)
features, usable = beats(probes)
scores[np.ix_(usable, np.searchsorted(people, centroids.classes_))] = centroids.predict_log_proba(features)

comparison = ecg.Comparison(
    {
        "embedding": ecg.ScoreMatrix(shipped.scores(probes), people=people, probes=probed),
        "centroids": ecg.ScoreMatrix(scores, people=people, probes=probed),
    }
)
differences = {" less ".join(pair): figures for pair, figures in comparison.differences().items()}
for name, figures in (comparison.figures() | differences).items():
    print(name, *(f"{figure} {value:.1%} ({low:.1%} to {high:.1%})" for figure, (value, low, high) in figures.items()))
if len(sys.argv) > 2:
    comparison.write_report(sys.argv[2])
