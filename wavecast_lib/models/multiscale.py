"""Multiscale autoregression on à trous components (Renaud, Starck and Murtagh 2003)."""

from dataclasses import dataclass

import numpy as np

from wavecast_lib.errors import WavecastError


def multiscale_inputs(components: np.ndarray, steps: np.ndarray | int) -> np.ndarray:
    """Each component at the given steps, and one of its own strides (2, 4, 8, ...) earlier."""
    level = len(components) - 1
    strides = 2 ** np.r_[1 : level + 1, level]
    earlier = [row[steps - stride] for row, stride in zip(components, strides, strict=True)]
    return np.array([*components[:, steps], *earlier]).T


@dataclass(frozen=True)
class MultiscaleAR:
    """The weights of the inputs, and the errors that they leave in the training years."""

    weights: np.ndarray
    residuals: np.ndarray

    def forecast(self, components: np.ndarray) -> float:
        """The forecast from the components' last step."""
        return float(multiscale_inputs(components, -1) @ self.weights)


def fit_multiscale(components: np.ndarray, lead: int = 1) -> MultiscaleAR:
    """Regress the series, `lead` steps on, on two values of each component. No intercept."""
    first = 2 ** len(components)  # from here on no input reaches before the series' start
    steps = np.arange(first, components.shape[1] - lead)
    if len(steps) < 10 * len(components):
        raise WavecastError(
            f"{len(components) - 1} levels need over {first + lead + 10 * len(components)} values;"
            " use fewer levels or a longer series."
        )
    inputs, target = multiscale_inputs(components, steps), components.sum(axis=0)[steps + lead]
    weights = np.linalg.lstsq(inputs, target, rcond=1e-10)[0]
    return MultiscaleAR(weights, target - inputs @ weights)
