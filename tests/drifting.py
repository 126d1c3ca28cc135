"""Two rounds of a class on typodonts, whose fits take no sampling."""

from dataclasses import replace
from functools import cache

from perio_dash import Examiner, Scenario, simulate


@cache
def drifting_class():
    """Ann stays as she was. Bo comes to place the margin 1.1 mm too high, and Cy to miss most plaque."""
    steady = Examiner("Ann", 0, noise_mm=0.2, margin_noise=0.2, misses=0.03, false_alarms=0.01)

    def day(seed, bo, cy):
        team = (steady, replace(steady, name="Bo", **bo), replace(steady, name="Cy", **cy), Examiner("Key"))
        measures = ("recession", "plaque")
        return simulate(Scenario(1, team, "Key", design="class", measures=measures), seed=seed)

    return day(1, {}, {}), day(2, {"margin_bias": -1.1}, {"misses": 0.9})
