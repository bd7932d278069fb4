"""A seeded year of load and weather, and the power that the weather gives."""

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

import harness

from .case import HOURS_A_YEAR, Profile, Pv, Wind, Year

LATITUDE = np.radians(25)


def seeded_year(year: Year) -> Profile:
    """8,760 hours with a daily and a seasonal shape, which meet the case's totals exactly."""
    random = np.random.RandomState(year.seed)  # NumPy keeps this stream the same for ever
    day, hour = np.divmod(np.arange(HOURS_A_YEAR) + 0.5, 24)

    def daily(peak_hour: float) -> harness.Array:
        return np.cos(2 * np.pi * (hour - peak_hour) / 24)

    def seasonal(peak_day: float) -> harness.Array:
        return np.cos(2 * np.pi * (day - peak_day) / 365)

    def weather(hours: float) -> harness.Array:
        """Standard normal noise that remembers about this many hours."""
        kept = np.exp(-1 / hours)
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.standard_normal(HOURS_A_YEAR))

    mean = year.load_kwh / HOURS_A_YEAR
    swing = daily(15) + 0.25 * seasonal(200) + 0.12 * weather(4)
    swing -= swing.mean()
    load = mean + (year.peak_kw - mean) * swing / swing.max()
    if load.min() < 0:
        raise harness.InputError(
            f"The seeded year cannot peak at {year.peak_kw:g} kW on a mean of {mean:g} kW; "
            "give your own year as `profile`."
        )

    declination = np.radians(23.45) * seasonal(172)
    sun = np.sin(LATITUDE) * np.sin(declination)
    sun += np.cos(LATITUDE) * np.cos(declination) * daily(12)
    light = np.maximum(sun, 0) * (1 - 0.75 * ndtr(weather(18)) ** 2)

    warmth = 5 * daily(15) + 7 * seasonal(200) + 1.5 * weather(48)
    rayleigh = np.sqrt(-np.log(ndtr(weather(10))))
    wind = rayleigh * (1 + 0.15 * daily(16) + 0.15 * seasonal(120))
    return Profile.model_construct(
        load=load,
        irradiance=light * (1000 * year.irradiation_kwh_per_m2 / light.sum()),
        temperature=year.mean_temperature + warmth - warmth.mean(),
        wind_speed=wind * (year.mean_wind_speed / wind.mean()),
    )


def pv_yield(pv: Pv, profile: Profile) -> harness.Array:
    """Direct-current power for each rated kW (eq. 1–2). NOCT is rated at 800 W/m² and 20 °C."""
    heating = (pv.noct - 20) * profile.irradiance / 800 * (1 - pv.efficiency / 0.9)
    warm = 1 + pv.temperature_coefficient * (profile.temperature + heating - 25)
    return np.maximum(pv.derating * profile.irradiance / 1000 * warm, 0)


def wind_yield(wind: Wind, profile: Profile) -> harness.Array:
    """Power for each rated kW (eq. 3–4), rising with the cube of the speed up to the rated one."""
    speed = profile.wind_speed
    rising = (speed**3 - wind.cut_in**3) / (wind.rated_speed**3 - wind.cut_in**3)
    return wind.efficiency * np.where(speed > wind.cut_out, 0, np.clip(rising, 0, 1))
