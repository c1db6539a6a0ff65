"""Writes the scikit-learn and hmmlearn values that ecg-models' tests compare with. The points are simulated."""

import json
from pathlib import Path

import numpy as np
from hmmlearn.hmm import GaussianHMM
from sklearn.mixture import GaussianMixture

TARGET = Path(__file__).parent.parent / "crates/ecg-models/tests/data/mixtures.json"


def main() -> None:
    random = np.random.default_rng(0)
    means, roots = 50 + 2 * random.normal(size=(3, 4)), random.normal(size=(3, 4, 4))
    covariances = roots @ roots.transpose(0, 2, 1) + np.eye(4) / 10
    weights, transitions = np.array([0.5, 0.3, 0.2]), random.dirichlet(np.ones(3), size=3)
    hmm = GaussianHMM(3, "full", n_iter=5, tol=-np.inf, init_params="", covars_prior=0, random_state=0)
    hmm.startprob_, hmm.transmat_, hmm.means_, hmm.covars_ = weights, transitions, means, covariances
    points = hmm.sample(120)[0].round(3)
    values = {
        "points": points,
        "weights": weights,
        "transitions": transitions,
        "means": means,
        "covariances": covariances,
    }
    values |= {"hmm": hmm.score(points), "hmm_long": hmm.score(np.tile(points, (500, 1)))}
    hmm.fit(points, [50, 1, 69])
    values |= {"hmm_refined": hmm.score(points), "hmm_transitions": hmm.transmat_}

    start = {"weights_init": weights, "means_init": means, "precisions_init": np.linalg.inv(covariances)}
    gmm = GaussianMixture(3)
    gmm.weights_, gmm.means_, gmm.precisions_cholesky_ = weights, means, np.linalg.cholesky(start["precisions_init"])
    values |= {"gmm": gmm.score_samples(points).sum(), "bic": gmm.bic(points)}
    values["gmm_refined"] = GaussianMixture(3, max_iter=5, tol=0, **start).fit(points).score_samples(points).sum()
    TARGET.write_text(json.dumps({name: np.ravel(value).tolist() for name, value in values.items()}) + "\n")


if __name__ == "__main__":
    main()
