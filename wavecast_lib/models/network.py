"""A small neural network, trained by back-propagation."""

import warnings

import numpy as np

from wavecast_lib.arrays import as_series
from wavecast_lib.errors import WavecastError, check_whole
from wavecast_lib.models.standardise import Predictor, Standardised
from wavecast_lib.speed import check_size

PASSES = 150


def fit_network(
    inputs: np.ndarray, target: np.ndarray, hidden: int, rate: float, seed: int
) -> Predictor:
    """Train a network with one hidden layer of logistic nodes, in 150 passes.

    Args:
        inputs, target: A row of inputs for each value of the target. Both are standardised here.
        hidden: The number of nodes.
        rate: The learning rate, such as 0.05.
        seed: For the first weights, and the order of the rows.

    Returns:
        A function from rows of inputs to forecasts.
    """
    check_whole("hidden", hidden, 1, 10_000)
    if len(inputs) != len(as_series(target)) or not np.isfinite(inputs).all() or not rate > 0:
        raise WavecastError("A network needs a full row of inputs for each target, and a rate > 0.")
    check_size("hidden", hidden, max(inputs.shape))
    from sklearn.exceptions import ConvergenceWarning  # slow to import
    from sklearn.neural_network import MLPRegressor

    data = Standardised(inputs, target)
    network = MLPRegressor(
        hidden_layer_sizes=[hidden],
        activation="logistic",
        solver="sgd",
        learning_rate_init=rate,
        max_iter=PASSES,
        n_iter_no_change=PASSES,
        random_state=seed,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit(data.x, data.y)
    if network.n_iter_ < PASSES:  # scikit-learn swallows Ctrl-C, and keeps a half-trained network
        raise KeyboardInterrupt
    return data.in_units(network.predict)
