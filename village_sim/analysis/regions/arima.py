"""ARIMA(p,1,q) with drift for cumulative cases, with the order chosen by BIC."""

import warnings
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from village_sim.errors import InputError, require_extra
from village_sim.progress import Progress, silent

MIN_DAYS = 10
MAX_ORDER = 20


@dataclass(frozen=True)
class ArimaFit:
    """The chosen model. `forecast`, `low` and `high` (95%) have one value per day ahead."""

    order: tuple[int, int, int]
    drift: float
    ar: list[float]
    ma: list[float]
    bic: float
    candidates: pd.DataFrame
    forecast: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


def fit_arima(
    cumulative: ArrayLike,
    horizon_days: int = 20,
    max_p: int | None = None,
    max_q: int | None = None,
    progress: Progress = silent,
) -> ArimaFit:
    """Fit every order up to (`max_p`, 1, `max_q`) and forecast with the one of lowest BIC.

    For L days the limits default to L // 30 and L // 20. Equal rises on every day are
    continued as they are, with no BIC.
    """
    counts = np.asarray(cumulative, dtype=float)
    if len(counts) < MIN_DAYS:
        raise InputError(
            f"The series is too short: ARIMA needs {MIN_DAYS} days, not {len(counts)}."
        )
    if not np.isfinite(counts).all():
        raise InputError("ARIMA needs a finite count for every day.")
    max_p = len(counts) // 30 if max_p is None else max_p
    max_q = len(counts) // 20 if max_q is None else max_q
    if not (0 <= max_p <= MAX_ORDER and 0 <= max_q <= MAX_ORDER):
        raise InputError(f"`max_p` and `max_q` must be from 0 to {MAX_ORDER}.")
    rises = np.diff(counts)
    if np.allclose(rises, rises[0], rtol=1e-9):
        line = counts[-1] + rises[0] * np.arange(1, horizon_days + 1)
        only = pd.DataFrame({"p": [0], "q": [0], "bic": [np.nan]})
        return ArimaFit((0, 1, 0), float(rises[0]), [], [], np.nan, only, line, line, line)

    # Fitting the rises, scaled to unit spread, gives the exact likelihood at any size of count.
    # Fitting the levels starts from a finite variance, which biases counts in the thousands.
    scale = float(rises.std())
    orders = [
        (p, q) for p, q in product(range(max_p + 1), range(max_q + 1)) if p + q <= len(rises) // 2
    ]
    fits = {}
    for done, order in enumerate(orders):
        progress("Fitting ARIMA", done, len(orders))
        if (fit := _fit_arma((rises - rises.mean()) / scale, *order)) is not None:
            fits[order] = fit
    bics = {order: fit.bic + 2 * len(rises) * np.log(scale) for order, fit in fits.items()}
    p, q = min(bics, key=bics.__getitem__)
    best = fits[p, q]
    forecast = counts[-1] + np.cumsum(rises.mean() + scale * best.forecast(horizon_days))
    response = np.cumsum(best.impulse_responses(horizon_days)[:horizon_days])
    margin = stats.norm.ppf(0.975) * scale * np.sqrt(best.params[-1] * np.cumsum(response**2))
    return ArimaFit(
        order=(p, 1, q),
        drift=float(rises.mean() + scale * best.params[0]),
        ar=best.arparams.tolist(),
        ma=best.maparams.tolist(),
        bic=float(bics[p, q]),
        candidates=pd.DataFrame(
            [(*order, bics.get(order, np.nan)) for order in orders], columns=["p", "q", "bic"]
        ),
        forecast=forecast,
        low=forecast - margin,
        high=forecast + margin,
    )


def _fit_arma(values: NDArray[np.float64], p: int, q: int) -> Any:
    """Return statsmodels' fit, or None if this order cannot be fitted."""
    arima = require_extra("statsmodels.tsa.arima.model", "analysis")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about starting values, for orders that then lose
        try:
            fit = arima.ARIMA(values, order=(p, 0, q), trend="c").fit(
                cov_type="none", method_kwargs={"maxiter": 200}
            )
        except (np.linalg.LinAlgError, ValueError):
            return None
    # At the edge of stationarity the filter can break down and skip days, which flatters the BIC.
    return fit if np.isfinite(fit.bic) and np.all(fit.llf_obs != 0) else None


def diagnose(cumulative: ArrayLike) -> pd.DataFrame:
    """Return the Dickey–Fuller tests and the Ljung–Box test at lag 1, each read at the 5% level."""
    tools = require_extra("statsmodels.tsa.stattools", "analysis")
    diagnostic = require_extra("statsmodels.stats.diagnostic", "analysis")

    def dickey_fuller(values: NDArray[np.float64]) -> Any:
        return tuple(tools.adfuller(values, regression="c", autolag="AIC"))[:2]

    def ljung_box(values: NDArray[np.float64]) -> Any:
        return diagnostic.acorr_ljungbox(values, lags=[1]).iloc[0]

    counts = np.asarray(cumulative, dtype=float)
    rises = np.diff(counts)
    unit_root = ("stationarity is not shown", "a unit root is rejected")
    white_noise = ("may be white noise", "not white noise")
    rows = []
    for test, series, values, run, readings in (
        ("ADF", "levels", counts, dickey_fuller, unit_root),
        ("ADF", "differences", rises, dickey_fuller, unit_root),
        ("Ljung-Box", "differences", rises, ljung_box, white_noise),
    ):
        statistic = p_value = np.nan
        if np.ptp(rises) > 0:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # a perfect fit at some lag divides by zero
                statistic, p_value = run(values)
        reading = "cannot be tested" if np.isnan(p_value) else readings[int(p_value < 0.05)]
        rows.append((test, series, statistic, p_value, reading))
    return pd.DataFrame(rows, columns=["test", "series", "statistic", "p_value", "reading"])
