"""Simulate one plate heat exchanger and assess it by the entropy it produces."""

from phx._shared import neighbours as _neighbours  # noqa: F401

# isort: split
from phx import units
from phx._case import Case, Layer, Model, Pack, Plate, Side, load_case
from phx._results.rating import Rating
from phx._results.warnings import RatingWarning
from phx._shared.errors import InputError, SolveError
from phx._steady.derivatives import Derivatives, derivatives
from phx._steady.many import rate_many
from phx._steady.rate import rate
from phx._transient.history import History, SimulationError
from phx._transient.response import StepResponse
from phx._transient.simulate import simulate
from phx._transient.stepper import Stepper

__all__ = [
    "Case",
    "Derivatives",
    "History",
    "InputError",
    "Layer",
    "Model",
    "Pack",
    "Plate",
    "Rating",
    "RatingWarning",
    "Side",
    "SimulationError",
    "SolveError",
    "StepResponse",
    "Stepper",
    "derivatives",
    "load_case",
    "rate",
    "rate_many",
    "simulate",
    "units",
]
