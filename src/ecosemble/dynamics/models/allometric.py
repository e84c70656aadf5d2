"""The allometric trophic network (Williams 2008; Tirronen & Kuparinen 2024, equations 1 to 6).

Producers grow logistically towards one shared capacity K. A consumer i loses its metabolic rate xᵢ, and
gains xᵢ·y·Fᵢⱼ from each resource j, where Fᵢⱼ = uᵢⱼ/(1 + Σₖuᵢₖ) and uᵢⱼ = (Bⱼ/B0ᵢⱼ)^hᵢⱼ. Time is in units of
1/r, the inverse of the producers' growth rate.

The parameters are one vector: B0 for each link, the Hill exponent h for each link, then K.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecosemble.network.food_web import FoodWeb
from ecosemble.numerics.elementary import exp_each
from ecosemble.numerics.kernels import Floats, inline_kernel, kernel
from ecosemble.numerics.linear import span

METABOLIC_CONSTANT, METABOLIC_EXPONENT, MASS_RATIO = 0.314, -0.15, 100.0
MAX_CONSUMPTION = 8.0
HERBIVORE_EFFICIENCY, CARNIVORE_EFFICIENCY = 0.45, 0.85

# These tables have few arrays and named rows, because every field is copied at every call.
CONSUMER, RESOURCE, FIRST_OF_DIET, END_OF_DIET = range(4)
GAIN, LOSS, _LOG_HALF_SATURATION, RESPONSE, _MORTALITY = range(5)
GROWTH, METABOLISM, _LOG_BIOMASS, _RECIPROCAL, _HUNGER, _SUM = range(6)


class Allometric(NamedTuple):
    """One web with its scratch space, so each thread needs its own. `load` sets the parameters."""

    parameters: Floats
    wiring: NDArray[np.uint64]
    links: Floats
    guilds: Floats

    def rates(self, abundance: Floats, out: Floats) -> None:
        feed(self, abundance)
        fed_rates(self, abundance, out)

    def rate_slopes(self, abundance: Floats, out: Floats) -> None:
        feed(self, abundance)
        fed_slopes(self, abundance, out)


def allometric_model(web: FoodWeb) -> Allometric:
    consumers, resources = web.links.T
    diets = [np.searchsorted(consumers, consumers, "left"), np.searchsorted(consumers, consumers, "right")]
    links, guilds = np.zeros((5, len(consumers))), np.zeros((6, web.size))
    guilds[GROWTH] = web.is_producer
    metabolism = METABOLIC_CONSTANT * MASS_RATIO ** (METABOLIC_EXPONENT * web.distance)
    guilds[METABOLISM] = np.where(web.is_producer, 0.0, metabolism)
    links[GAIN] = MAX_CONSUMPTION * metabolism[consumers]
    efficiency = np.where(web.is_producer[resources], HERBIVORE_EFFICIENCY, CARNIVORE_EFFICIENCY)
    links[LOSS] = links[GAIN] / efficiency
    wiring = np.array([consumers, resources, *diets], np.uint64)
    return Allometric(np.ones(2 * len(consumers) + 1), wiring, links, guilds)


def flow_balance(web: FoodWeb) -> Floats:
    """Guilds × links: what a unit of F × the consumer's biomass adds to each guild's dB/dt."""
    links, balance = allometric_model(web).links, np.zeros((web.size, len(web.links)))
    for link, (consumer, resource) in enumerate(web.links):
        balance[consumer, link] += links[GAIN, link]
        balance[resource, link] -= links[LOSS, link]
    return balance


@kernel
def load(model: Allometric, parameters: Floats) -> None:
    for k in range(parameters.size):
        model.parameters[k] = parameters[k]
    for link in range(model.links.shape[1]):
        model.links[_LOG_HALF_SATURATION, link] = math.log(parameters[link])


@kernel
def feed(model: Allometric, biomass: Floats) -> None:
    """Work out the functional responses at this biomass, for the three `fed_` functions to read."""
    parameters, wiring, links, guilds = model
    count = links.shape[1]
    for i in range(biomass.size):
        present = biomass[i] > 0.0
        guilds[_LOG_BIOMASS, i] = math.log(biomass[i]) if present else -np.inf
        guilds[_RECIPROCAL, i] = 1.0 / biomass[i] if present else 0.0
        guilds[_HUNGER, i] = 1.0
    for link in range(count):
        log_ratio = guilds[_LOG_BIOMASS, wiring[RESOURCE, link]] - links[_LOG_HALF_SATURATION, link]
        links[RESPONSE, link] = parameters[count + link] * log_ratio
    exp_each(links[RESPONSE], count)
    for link in range(count):
        guilds[_HUNGER, wiring[CONSUMER, link]] += links[RESPONSE, link]
    for i in range(biomass.size):
        guilds[_HUNGER, i] = 1.0 / guilds[_HUNGER, i]
    for link in range(count):
        consumer, resource = wiring[CONSUMER, link], wiring[RESOURCE, link]
        links[RESPONSE, link] *= guilds[_HUNGER, consumer]
        eaten = links[LOSS, link] * links[RESPONSE, link] * biomass[consumer]
        links[_MORTALITY, link] = eaten * guilds[_RECIPROCAL, resource]


@inline_kernel
def _crowding(model: Allometric, biomass: Floats) -> float:
    total = 0.0
    for i in range(biomass.size):
        total += model.guilds[GROWTH, i] * biomass[i]
    return total / model.parameters[-1]


@inline_kernel
def fed_rates(model: Allometric, biomass: Floats, out: Floats) -> None:
    _, wiring, links, guilds = model
    room = 1.0 - _crowding(model, biomass)
    for i in range(biomass.size):
        out[i] = guilds[GROWTH, i] * room - guilds[METABOLISM, i]
    for link in range(links.shape[1]):
        out[wiring[CONSUMER, link]] += links[GAIN, link] * links[RESPONSE, link]
        out[wiring[RESOURCE, link]] -= links[_MORTALITY, link]


@kernel
def fed_slopes(model: Allometric, biomass: Floats, out: Floats) -> None:
    """∂gᵢ/∂log Bⱼ."""
    parameters, wiring, links, guilds = model
    count = links.shape[1]
    hill = parameters[count:]
    for i in range(biomass.size):
        crowded = -guilds[GROWTH, i] / parameters[-1]
        for j in range(biomass.size):
            out[i, j] = crowded * guilds[GROWTH, j] * biomass[j]
    for link in range(count):
        consumer, resource = wiring[CONSUMER, link], wiring[RESOURCE, link]
        mortality = links[_MORTALITY, link]
        gain = links[GAIN, link] * links[RESPONSE, link]
        out[consumer, resource] += gain * hill[link] * guilds[_HUNGER, consumer]
        out[resource, consumer] -= mortality
        out[resource, resource] -= mortality * (hill[link] - 1.0)
        for other in span(wiring[FIRST_OF_DIET, link], wiring[END_OF_DIET, link]):
            out[resource, wiring[RESOURCE, other]] += mortality * hill[other] * links[RESPONSE, other]


@kernel
def fed_parameter_slopes(model: Allometric, biomass: Floats, weights: Floats, total: Floats) -> None:
    """Add the derivative of Σ weightsᵢ·gᵢ with respect to each parameter to `total`."""
    parameters, wiring, links, guilds = model
    count = links.shape[1]
    producers_weight = 0.0
    for i in range(biomass.size):
        producers_weight += guilds[GROWTH, i] * weights[i]
        guilds[_SUM, i] = 0.0
    total[-1] += producers_weight * _crowding(model, biomass) / parameters[-1]
    for link in range(count):
        guilds[_SUM, wiring[CONSUMER, link]] += _weighted_flow(model, weights, link)
    for link in range(count):
        crowded_out = links[RESPONSE, link] * guilds[_SUM, wiring[CONSUMER, link]]
        by_log_power = _weighted_flow(model, weights, link) - crowded_out
        log_ratio = guilds[_LOG_BIOMASS, wiring[RESOURCE, link]] - links[_LOG_HALF_SATURATION, link]
        total[link] -= by_log_power * parameters[count + link] / parameters[link]
        total[count + link] += by_log_power * log_ratio


@inline_kernel
def _weighted_flow(model: Allometric, weights: Floats, link: int) -> float:
    _, wiring, links, _ = model
    gain = weights[wiring[CONSUMER, link]] * links[GAIN, link] * links[RESPONSE, link]
    return gain - weights[wiring[RESOURCE, link]] * links[_MORTALITY, link]
