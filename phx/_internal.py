"""All that `studies` may use of `phx` beyond its public names and `phx._shared`."""

# ruff: noqa: F401

from phx._case.case import MARGIN, check_case
from phx._case.columns import find_columns
from phx._case.display import stated_values
from phx._case.flows import flow_key, flow_key_of
from phx._case.fluid import Fluid, FluidSpec, medium_of, sheet_fits
from phx._case.fouling import MAX_CLEANINGS, Deposit, Fouling
from phx._case.generic_plates import GENERIC_PLATES, GENERIC_RULE, PlateName, frame_faults
from phx._case.geometry import derive, origins
from phx._case.inlet import FLOWS, SYMBOLS, explain, inlet_state, mass_flow_of
from phx._case.materials import MATERIALS
from phx._case.pack import MAX_CHANNELS
from phx._case.readings import ENDS, NAMES, PAIRS, READINGS, quantity_of, reading_key
from phx._case.tolerances import TOLERANCE_LEVEL, Tolerance, tolerances_of
from phx._model.contradictions import Balanced, balanced
from phx._model.heat_balance import outlet_enthalpy
from phx._model.limits import largest_duty, phase_change_possible
from phx._model.parameters import describe, is_batched
from phx._results.cells import FLOW_PLACES
from phx._results.criteria import End, StreamEnds, criteria, entropic_efficiency, n_w
from phx._results.rating import OWN_FIGURES, SECOND_LAW_FIGURES, SIDE_FIGURES, TEXT_FIGURES, figure_names
from phx._results.segments import ZONES
from phx._results.warnings.correlation_ranges import model_name
from phx._results.warnings.evidence import recommended_friction_ratio
from phx._results.warnings.speeds import LIQUID_DENSITY, port_speed_limit
from phx._steady.derivatives import ENTHALPY_SCALE
from phx._steady.estimate import estimate
from phx._steady.lenient import LONG_STEP, MOST_LOST, STREAM_KEYS, Answer, answer, obstacle, open_case
from phx._steady.many import Anchors, rate_points
from phx._steady.rate import complete_case
from phx._steady.stated.roots import zeros_of
from phx._steady.warm import Stencil
from phx._transient.outputs import HISTORY_FIGURES, HISTORY_SIDE_FIGURES
from phx._transient.series import INPUTS
