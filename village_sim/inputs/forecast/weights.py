"""weights.json: a trained forecaster as plain numbers, so that loading it can run no code."""

import json
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from pydantic import BaseModel, Field, ValidationError

from village_sim.errors import InputError
from village_sim.files.text import read_text
from village_sim.files.writing import write_text
from village_sim.inputs.forecast.forecaster import Check, Forecaster
from village_sim.inputs.forecast.intervals import BANDS
from village_sim.inputs.forecast.network import Network

WEIGHTS_FILE = "weights.json"
FORMAT = "village-sim forecast weights"
# Version 1 lacks `trust`.
FORMAT_VERSION = 2

_Weight = Annotated[float, Field(ge=-1e3, le=1e3)]
_Share = Annotated[float, Field(ge=0, le=1)]
_Size = Annotated[float, Field(ge=0, le=1e6)]


class _Stored(BaseModel):
    """The file's content. Each network maps a layer's name to its weights, flattened by rows."""

    trained_until: date
    validation_from: date
    test_from: date
    countries: int
    seed: int
    interval_factors: Annotated[
        tuple[_Size, ...], Field(min_length=len(BANDS), max_length=len(BANDS))
    ]
    validation_errors: tuple[Annotated[tuple[_Size, ...], Field(min_length=1)], ...]
    checks: tuple[Check, ...]
    trust: Annotated[tuple[_Share, ...], Field(min_length=len(BANDS), max_length=len(BANDS))]
    hidden_units: Annotated[int, Field(ge=1, le=512)]
    networks: Annotated[list[dict[str, list[_Weight]]], Field(min_length=1, max_length=64)]


def save_weights(forecaster: Forecaster, path: Path) -> None:
    """Write a forecaster. Loading it gives the very same forecasts."""
    networks = [
        # Through text, each weight gets the shortest decimal that is the same 32-bit number.
        {name: np.ravel(layer).astype(str).astype(float).tolist() for name, layer in _layers(each)}
        for each in forecaster.networks
    ]
    hidden_units = forecaster.networks[0].encoder.hidden_size
    fields = vars(forecaster) | {"networks": networks, "hidden_units": hidden_units}
    stored = _Stored.model_validate(fields)
    content = {"format": FORMAT, "format_version": FORMAT_VERSION} | stored.model_dump(mode="json")
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load_weights(path: Path) -> Forecaster:
    """Read a weights file, or the one in a folder of results."""
    path = path / WEIGHTS_FILE if path.is_dir() else path
    fix = f"Give the {WEIGHTS_FILE} of an earlier forecast, or leave out `weights` to train anew."
    try:
        content = json.loads(read_text(path))
    except InputError as error:
        raise InputError(f"`weights` {path} cannot be read. {fix}") from error
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"`weights` {path} is not a whole file of forecast weights. {fix}")
    if content.get("format_version") not in (1, FORMAT_VERSION):
        raise InputError(
            f"`weights` {path} has format version {content.get('format_version')!r}, and this "
            f"village-sim reads up to version {FORMAT_VERSION}. Upgrade it, or leave out `weights`."
        )
    try:
        if content["format_version"] == 1:
            content["trust"] = _trust_by_checks(content["checks"])
        stored = _Stored.model_validate(content)
        networks = tuple(_network(layers, stored.hidden_units) for layers in stored.networks)
    except (KeyError, TypeError, ValueError) as error:
        field = error.errors()[0]["loc"][0] if isinstance(error, ValidationError) else "networks"
        raise InputError(f"`weights` {path}: '{field}' is damaged. {fix}") from error
    record = {key: value for key, value in stored if key not in ("networks", "hidden_units")}
    return Forecaster(networks=networks, **record)


def _trust_by_checks(checks: list[list[Any]]) -> list[float]:
    """Trust the networks for as far ahead as they beat a constant forecast on their test days."""
    won = [check.lstm_error < check.constant_error for check in map(Check._make, checks)]
    return np.minimum.accumulate([*won, *[0.0] * len(BANDS)])[: len(BANDS)].tolist()


def _layers(network: Network) -> list[tuple[str, Any]]:
    return [
        (jax.tree_util.keystr(path).lstrip("."), layer)
        for path, layer in jax.tree_util.tree_leaves_with_path(network)
    ]


def _network(stored: dict[str, list[float]], hidden_units: int) -> Network:
    outline = eqx.filter_eval_shape(Network, hidden_units, jax.random.key(0))
    layers = [
        jnp.asarray(np.reshape(stored[name], layer.shape), dtype=layer.dtype)
        for name, layer in _layers(outline)
    ]
    return jax.tree.unflatten(jax.tree.structure(outline), layers)
