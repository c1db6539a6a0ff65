"""The peers of the models: PyTorch, scikit-learn and hmmlearn."""

import json
import os
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import safetensors
from hmmlearn.hmm import GaussianHMM
from numpy.typing import NDArray
from sklearn.mixture import GaussianMixture

from bench_case import OUTPUT, Case, close, kept


def mixture_cases() -> Iterator[Case]:
    points, lengths = kept("points").reshape(-1, 11), kept("lengths").astype(int)
    weights, means, covariances = np.split(kept("start"), [5, 60])
    means, covariances = means.reshape(5, 11), covariances.reshape(5, 11, 11)

    def mixture() -> NDArray[Any]:
        start = {"weights_init": weights, "means_init": means, "precisions_init": np.linalg.inv(covariances)}
        return GaussianMixture(5, max_iter=20, tol=0, reg_covar=1e-4, init_params="random", **start).fit(points).means_

    def chain() -> NDArray[Any]:
        model = GaussianHMM(5, "full", n_iter=20, tol=-np.inf, init_params="", covars_prior=0, implementation="scaling")
        model.startprob_, model.transmat_, model.means_, model.covars_ = (
            weights,
            np.tile(weights, (5, 1)),
            means,
            covariances,
        )
        estimate = model._do_mstep

        def estimate_with_ridge(statistics: dict[str, Any]) -> None:
            estimate(statistics)
            model._covars_ += 1e-4 * np.eye(11)

        model._do_mstep = estimate_with_ridge
        return model.fit(points, lengths).means_

    yield Case("gmm", "scikit-learn", mixture, partial(close, tolerance=1e-8))
    yield Case("hmm", "hmmlearn", chain, partial(close, tolerance=1e-6))


def import_torch() -> ModuleType:
    """The very libtorch that the Rust side links."""
    sys.path.append(str(Path(os.environ["LIBTORCH"]).parent))
    import torch

    return torch


def twin(path: Path, prefix: str = "layer") -> tuple[Any, list[int]]:
    """The network of a model file in PyTorch, with its weights and in the same memory layout; and its input shape."""
    torch = import_torch()
    nn = torch.nn
    with safetensors.safe_open(path, "numpy") as file:
        settings = json.loads(file.metadata()["ecg-biometrics"])["settings"]
        tensors = {name: torch.tensor(file.get_tensor(name)) for name in file.keys()}
    network, modules, flat = settings["network"], [], False
    for index, layer in enumerate(network["layers"]):
        value: Any
        kind, value = (layer, {}) if isinstance(layer, str) else next(iter(layer.items()))
        own = [tensors[name] for name in sorted(tensors) if name.startswith(f"{prefix}.{index}.")]
        match kind:
            case "Convolution":
                inputs, own[0] = own[0].shape[1] * value["groups"], own[0][:, :, None]
                module = nn.Conv2d(
                    inputs, value["channels"], (1, value["kernel"]), (1, value["stride"]), groups=value["groups"]
                )
            case "Dense":
                modules.append(nn.Flatten())
                module, flat = nn.Linear(own[0].shape[1], value), True
            case "BatchNorm":
                module = (nn.BatchNorm1d if flat else nn.BatchNorm2d)(len(own[0]))
            case "MaxPool":
                module = nn.MaxPool2d((1, value))
            case "Dropout":
                module = nn.Dropout(value)
            case _:
                module = {"Tanh": nn.Tanh, "Elu": nn.ELU, "Relu": nn.ReLU}[kind]()
        for target, source in zip(module.state_dict().values(), own, strict=False):
            target.copy_(source)
        modules.append(module)
    return nn.Sequential(*modules).to(memory_format=torch.channels_last), network["input"]


def step_case(name: str, batch: int) -> Case:
    torch = import_torch()
    network, (channels, length) = twin(OUTPUT / f"{name}.safetensors")
    agrees = True
    if (OUTPUT / f"{name}-input").exists():
        inputs = torch.tensor(kept(f"{name}-input"), dtype=torch.float32).view(-1, channels, 1, length)
        agrees = close(kept(f"{name}-output"), network.eval()(inputs).log_softmax(1).detach().numpy(), 1e-4)
    examples, labels = torch.randn(400, 1, length, channels), torch.randint(10, (400,))
    optimiser = torch.optim.SGD(network.train().parameters(), lr=1e-3, momentum=0.9)

    def step() -> None:
        chosen = torch.randint(400, (batch,))
        optimiser.zero_grad()
        torch.nn.functional.cross_entropy(network(examples[chosen].permute(0, 3, 1, 2)), labels[chosen]).backward()
        optimiser.step()

    return Case(f"{name}-step", "PyTorch", step, lambda _ours, _theirs: agrees)


def embedding_case() -> Case:
    """PyTorch is timed on the networks alone, and we on the warp, the whitening and the cohort as well."""
    torch, path = import_torch(), Path(__file__).parent.parent / "crates/ecg-recognition/weights/embedding.safetensors"
    networks, length = [twin(path, f"member{index}")[0].eval() for index in range(4)], 90

    def unit(x: NDArray[Any]) -> NDArray[Any]:
        return x / np.linalg.norm(x)

    beat, plain = (unit((x := kept("template")[40::2][:count]) - x.mean()) for count in (length, 88))
    padded = np.pad(beat, 1, "edge")
    example = torch.tensor(np.stack([beat, padded[2:] - padded[:-2]]) * length**0.5).float()[None, :, None]
    example = example.contiguous(memory_format=torch.channels_last)

    def forward() -> list[Any]:
        with torch.inference_mode():
            return [network(example) for network in networks]

    def agree(ours: NDArray[Any], theirs: list[Any]) -> bool:
        with safetensors.safe_open(path, "numpy") as file:
            features = np.concatenate([plain, *(unit(outputs[0].numpy()) for outputs in theirs)])
            return close(ours, unit(file.get_tensor("whitening.matrix") @ features), 1e-4)

    return Case("embedding", "PyTorch", forward, agree)


def model_cases() -> Iterator[Case]:
    if (OUTPUT / "embedding-f32").exists():
        yield embedding_case()
    if (OUTPUT / "points").exists():
        yield from mixture_cases()
    for name, batch in [("mcnn", 100), ("omsignal", 256)]:
        if (OUTPUT / f"{name}.safetensors").exists():
            yield step_case(name, batch)
