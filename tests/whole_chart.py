"""One small simulated chart, whose three fits the tests share through the cache."""

from functools import cache

from perio_dash import Examiner, Scenario, simulate

MEASURES = ["depth", "recession", "attachment", "bleeding"]
TEAM = (
    Examiner("Ann", 0.0, noise_mm=0.25, margin_noise=0.2, misses=0.03, false_alarms=0.01),
    # Cy's two biases cancel in attachment.
    Examiner("Cy", 0.0, noise_mm=0.25, bias_mm=0.9, margin_noise=0.2, margin_bias=-0.9, misses=0.8),
    Examiner("S", 0.0, noise_mm=0.2, margin_noise=0.15, misses=0.03, false_alarms=0.01),
)


@cache
def small_chart():
    return simulate(Scenario(6, TEAM, mix="periodontitis", missing_teeth=0.35, measures=MEASURES), seed=3)
