"""Charts, as functions that return a matplotlib ``Figure``. `save` writes one as PNG, SVG or PDF.

None of them touches pyplot or matplotlib's global settings. Where a chart has units, ``system="us"`` gives
US ones.

Each takes a ``size``, a width such as "85 mm" or a width and a height such as "85 x 60 mm", and is then
lettered for print. ``panel`` names one panel to show alone; a wrong name's error lists them.
"""

from studies._fluids.diagrams import ph_diagram, ts_diagram
from studies._fluids.fit_chart import fit_chart
from studies._output.style import save
from studies._rating.pack_charts import channel_flows, entropy_map, entropy_sources, temperature_map
from studies._rating.pack_diagram import pack_diagram
from studies._rating.stream_charts import temperature_duty, temperature_entropy, temperature_profile
from studies._simulate.charts import history_outlets, history_storage, step_response
from studies._sweep.charts import criteria, entropy_numbers, performance
from studies._sweep.contours import contours
from studies._sweep.overview import characteristic, n_over_ntu

__all__ = [
    "channel_flows",
    "characteristic",
    "contours",
    "criteria",
    "entropy_map",
    "entropy_numbers",
    "entropy_sources",
    "fit_chart",
    "history_outlets",
    "history_storage",
    "n_over_ntu",
    "pack_diagram",
    "performance",
    "ph_diagram",
    "save",
    "step_response",
    "temperature_duty",
    "temperature_entropy",
    "temperature_map",
    "temperature_profile",
    "ts_diagram",
]
