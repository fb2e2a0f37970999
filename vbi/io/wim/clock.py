"""Times from separate fields for the year, month, day, hour, minute and second."""

from collections.abc import Mapping

import numpy as np

from vbi.arrays import Floats
from vbi.traffic.records import DAY
from vbi.traffic.sources import Faults

_FIRST_YEAR, _LAST_YEAR = 1950, 2200
_MONTHS = np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="datetime64[M]")
_MONTH_STARTS = _MONTHS.astype("datetime64[D]").astype(np.int64)


def clock_times(fields: Mapping[str, Floats], faults: Faults) -> Floats:
    """Seconds since 1970. A year of two digits lies between 1970 and 2069."""
    year, month, day = (fields[name] for name in ("year", "month", "day"))
    year = year + np.where(year < 70, 2000, np.where(year < 100, 1900, 0))
    hour, minute, second = (fields.get(name, np.zeros(len(year))) for name in ("hour", "minute", "second"))
    for name, values, least, most in (
        ("year", year, _FIRST_YEAR, _LAST_YEAR),
        ("month", month, 1, 12),
        ("day", day, 1, 31),
        ("hour", hour, 0, 23),
        ("minute", minute, 0, 59),
    ):
        faults.add(
            ~((values >= least) & (values <= most) & (values == np.floor(values))), f"the {name} is {{:g}}", values
        )
    faults.add(~((second >= 0) & (second <= 60)), "the second is {:g}", second)
    months = np.clip(np.nan_to_num((year - _FIRST_YEAR) * 12 + month - 1), 0, len(_MONTHS) - 2).astype(int)
    faults.add(_MONTH_STARTS[months] + day > _MONTH_STARTS[months + 1], "its month has no day {:g}", day)
    return (_MONTH_STARTS[months] + day - 1) * DAY + (hour * 3600 + minute * 60 + second + fields.get("fraction", 0.0))
