"""The models as an estimator that scikit-learn accepts. The package does not need scikit-learn."""

import dataclasses
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Model, ScoreMatrix
from .errors import ArgumentError, EcgWarning, ModelError, RefusedError
from .recording import Recording

Recordings = Iterable[Recording | ArrayLike]


def _listed(recordings: Recordings) -> list[Recording | ArrayLike]:
    # Iterating over a data frame would give its headings.
    return list(np.asanyarray(recordings) if getattr(recordings, "ndim", 1) == 2 else recordings)


@dataclasses.dataclass(eq=False)
class Classifier:
    """Learns a fixed group of people, and names one of them for each recording.

    `X` is a list of `Recording`, or with `rate` a list of arrays or an array with a recording in each row.
    """

    model: str = "embedding"
    """A paper's: `"wavelet-pair"`, `"ga-bpnn"`, `"gmm-hmm"`, `"mcnn"`, `"omsignal"` or a baseline such as `"lda"`.
    Or a shipped one, which only enrols: `"embedding"` or `"template"`."""
    _: dataclasses.KW_ONLY
    rate: float | None = None
    as_published: bool = False
    """Whether to run a paper's model as the paper describes it, without our improvements."""
    seed: int = 0
    epochs: int | None = None
    """The most epochs, in place of the model's own number."""
    device: str = "auto"
    """Where a network trains: `"auto"`, `"cpu"`, `"cuda"` or `"cuda:N"`."""
    refused_label: Any = None
    """What `predict` gives for a recording that is refused. With `None` it raises `RefusedError`."""

    def fit(self, X: Recordings, y: ArrayLike) -> "Classifier":
        """Learns the people `y`. It warns of anyone whose recordings are all refused."""
        recordings, labels = _listed(X), np.asarray(y)
        if labels.shape != (len(recordings),):
            raise ArgumentError(
                f"y has the shape {labels.shape}; give a label for each of {len(recordings)} recordings"
            )
        people = [str(label) for label in labels]
        settings = self.rate, self.as_published, self.seed, self.epochs, self.device
        self.model_ = Model.fit(self.model, recordings, people, *settings)
        self.classes_ = np.unique(labels)
        if left_out := sorted(set(people) - set(self.model_.people)):
            problem = f"all recordings of {', '.join(left_out)} are refused, so they will never be named"
            warnings.warn(problem, EcgWarning, stacklevel=2)
        return self

    def scores(self, X: Recordings) -> NDArray[np.float64]:
        """A row for each recording and a column for each of `classes_`. Higher is more alike, and NaN is a refusal."""
        if not hasattr(self, "model_"):
            raise ModelError("this classifier knows nobody yet; call fit first")
        column_of = {str(label): column for column, label in enumerate(self.classes_)}
        known = self.model_.scores(_listed(X), self.rate)
        scores = np.full((len(known), len(self.classes_)), np.nan)
        scores[:, [column_of[person] for person in self.model_.people]] = known
        return scores

    def decision_function(self, X: Recordings) -> NDArray[np.float64]:
        """The `scores`, or for two people the second's less the first's, as scikit-learn expects."""
        scores = self.scores(X)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: Recordings) -> NDArray[Any]:
        """The best person for each recording. A stranger is named as someone too: a `Gallery` tells strangers."""
        scores = self.scores(X)
        best: NDArray[Any] = self.classes_[np.nan_to_num(scores, nan=-np.inf).argmax(axis=1)]
        is_refused = np.isnan(scores).all(axis=1)
        if not is_refused.any():
            return best
        if self.refused_label is None:
            raise RefusedError(f"the recordings at {np.flatnonzero(is_refused)} are refused; give a refused_label")
        return np.where(is_refused, np.asarray(self.refused_label), best)

    def score(self, X: Recordings, y: Iterable[Any]) -> float:
        """The share of recordings that are named rightly. A refusal is a miss, and so is a stranger."""
        labels = [str(label) for label in y]
        scores = self.scores(X)
        # A matrix takes the others for strangers, and ranks only its members' probes.
        members = np.isin(labels, [str(label) for label in self.classes_])
        rank_1 = ScoreMatrix(scores, people=self.classes_, probes=labels).rank(1)
        return rank_1 * float(members.mean()) if members.any() else 0.0

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The arguments that it was made with."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def set_params(self, **params: object) -> "Classifier":
        """Changes some of those, for the next `fit`."""
        if unknown := params.keys() - self.get_params().keys():
            raise ArgumentError(f"{', '.join(sorted(unknown))} is no parameter; use {', '.join(self.get_params())}")
        vars(self).update(params)
        return self

    def __sklearn_tags__(self) -> object:
        from sklearn.utils import ClassifierTags, Tags, TargetTags

        tags = Tags("classifier", TargetTags(required=True), classifier_tags=ClassifierTags())
        tags.input_tags.allow_nan = True
        return tags
