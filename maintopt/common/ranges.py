"""The values that a number may take, and how to say so."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Range:
    wording: str
    low: float = -1e100
    high: float = 1e100


ANY = Range("within ±1e100")
POSITIVE = Range("above 0", low=math.ulp(0))
NOT_NEGATIVE = Range("0 or more", low=0)
SHARE = Range("from 0 to 1", low=0, high=1)
