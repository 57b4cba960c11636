"""Write the synthetic log of the guide's page on monitoring: ``python -m tools.manual.log``."""

import numpy as np

from tools.manual.examples import DATA
from tools.synthetic_logs import UNIT, export, plant_log

DAYS, CLEANED = 100, 45
#: The deposit's growth in a day [m² K/W].
GROWTH = 1e-6


def deposit(days):
    return GROWTH * np.where(days < CLEANED, days, days - CLEANED)


if __name__ == "__main__":
    true = UNIT.replace({"hot.single_phase": "kumar", "cold.single_phase": "kumar"})
    log = plant_log(true, DAYS, deposit, minutes=120, stops=((CLEANED - 0.5, CLEANED + 0.5),))
    export(log, DATA / "log.csv", bad=0.002)
    (DATA / "e-101.toml").write_text(UNIT.to_toml(), encoding="utf-8")
