"""A small neural network, trained by back-propagation."""

import warnings
from collections.abc import Callable

import numpy as np

from wavecast_lib.arrays import unit_free


def fit_network(
    inputs: np.ndarray, target: np.ndarray, hidden: int, rate: float, seed: int
) -> Callable[[np.ndarray], np.ndarray]:
    """One hidden layer of logistic nodes, 150 passes over standardised data; returns its forecaster."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    centre, spread = inputs.mean(axis=0), np.where(np.ptp(inputs, axis=0), inputs.std(axis=0), 1)
    mean, scale = target.mean(), target.std() or 1
    network = MLPRegressor(
        hidden_layer_sizes=(hidden,), activation="logistic", solver="sgd", learning_rate_init=rate,
        max_iter=150, n_iter_no_change=150, random_state=seed,
    )  # fmt: skip
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", ConvergenceWarning
        )  # the number of passes is fixed on purpose
        network.fit(unit_free(inputs - centre, spread), unit_free(target - mean, scale))
    return lambda new: mean + scale * network.predict(unit_free(new - centre, spread))
