"""Data sets drawn from the posterior predictive distribution.

A set has the study's design and new true depths. Each site keeps the class that the posterior draw
gives it: classes drawn afresh would include empty ones, whose bias is only the diffuse prior.
"""

import numpy as np
from numpy.random import Generator

from perio_dash.arrays import Floats, Ints
from perio_dash.models.lognormal import equations
from perio_dash.models.lognormal.structure import Parameters, Structure
from perio_dash.study.scale import Scale


def _new_group_means(structure: Structure, parameters: Parameters, rng: Generator) -> Floats:
    subjects = equations.draw_log_depths(
        parameters.mu, parameters.sigma_b, parameters.subject_mean.shape, rng
    )
    return equations.draw_log_depths(
        subjects[:, structure.subject_of_group], parameters.sigma_tooth, parameters.group_mean.shape, rng
    )


def _own(values: Floats, examiner: Ints, column: Ints) -> Floats:
    """From sets × examiners × columns, each reading's value: sets × readings."""
    place = examiner * values.shape[-1]
    return np.array([table.take(place + own) for table, own in zip(values, column, strict=True)])


def replicate(
    scale: Scale, structure: Structure, parameters: Parameters, labels: Ints, new_mouths: bool, rng: Generator
) -> Ints:
    """One set for each draw: the levels of the study's readings, then of the true depths.

    `labels` is draws × the structure's readings, and holds the class of each one's site.
    """
    codes = structure.codes
    group_means = _new_group_means(structure, parameters, rng) if new_mouths else parameters.group_mean
    site_means = group_means.take(structure.group_of_site, axis=1)
    log_depth = equations.draw_log_depths(site_means, parameters.sigma_eps, site_means.shape, rng)

    bias = _own(parameters.atoms, codes.examiner, labels)
    if len(structure.depth_steps):
        band = equations.depth_band(log_depth, structure.depth_steps)
        bias += _own(parameters.depth_bias, codes.examiner, band.take(codes.site, axis=1))
    noise = parameters.sigma.take(codes.examiner, axis=1)

    readings = equations.draw_readings(scale, log_depth.take(codes.site, axis=1), bias, noise, rng)
    in_study_order = readings.take(np.argsort(structure.rows, kind="stable"), axis=1)
    return np.concatenate([in_study_order, equations.record(scale, log_depth)], axis=1, dtype=np.int32)
