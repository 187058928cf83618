"""Each model's survival function, straight from its definition, in 120-digit arithmetic."""

from mpmath import mp, mpf

mp.dps = 120


def _normal(z):
    return mp.ncdf(z)


def survival(row, time, distance=None):
    """The chance of lasting `time`; for a process, of not covering `distance` in it."""
    p, t = (
        {key: mpf(value) for key, value in row.items() if isinstance(value, int | float)},
        mpf(time),
    )
    if t == 0:
        return mpf(1)
    match row["model"]:
        case "weibull":
            return mp.exp(-((t / p["scale"]) ** p["shape"]))
        case "exponential":
            return mp.exp(-p["rate"] * t)
        case "lognormal":
            return _normal((p["mu"] - mp.log(t)) / p["sigma"])
        case "gamma_process":
            return mp.gammainc(p["shape"] * t, 0, distance / p["scale"], regularized=True)
        case "wiener_process":
            spread, mean = p["sigma"] * mp.sqrt(t), p["drift"] * t
            reflection = mp.exp(2 * p["drift"] * distance / p["sigma"] ** 2)
            return _normal((distance - mean) / spread) - reflection * _normal(
                -(distance + mean) / spread
            )
        case "ig_process":
            mean, shape = p["drift"] * t, p["shape"] * t**2
            root = mp.sqrt(shape / distance)
            second = mp.exp(2 * shape / mean) * _normal(-root * (distance / mean + 1))
            return _normal(root * (distance / mean - 1)) + second
    raise ValueError(row["model"])


def mission_reliability(row, duration, read_at=None):
    """`row` is a component as in a scenario. Its level was read at age `read_at`, or now."""
    age, power = mpf(row.get("age", 0)), mpf(row.get("power", 1))
    start = 0 if "level" not in row else age if read_at is None else mpf(read_at)
    distance = None
    if "threshold" in row:
        distance = abs(mpf(row["threshold"]) - mpf(row.get("level", row.get("initial", 0))))
    now, later = (time**power - start**power for time in (age, age + mpf(duration)))
    return survival(row, later, distance) / survival(row, now, distance)
