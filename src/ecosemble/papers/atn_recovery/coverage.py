"""How often each method's 90% intervals hold the true B0, over replicate ecosystems."""

from typing import Any

from ecosemble.errors import SamplingError
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.posterior import Effort
from ecosemble.numerics.streams import derived_seed, generator
from ecosemble.numerics.threads import resumed_map
from ecosemble.papers.atn_recovery.recovery import calibrated, initial_guess, least_squares, variational
from ecosemble.papers.atn_recovery.scores import scores
from ecosemble.papers.atn_recovery.synthetic import draw_ecosystem, observe
from ecosemble.progress import log


def replicate(number: int, settings: dict[str, Any], seed: int) -> list[dict[str, Any]]:
    """A row for each method. Every replicate has its own web, parameters and noise.

    Only then is the truth a draw from the prior, which is what nominal coverage needs.
    """
    seed, bounds = derived_seed(seed, "replicate", number), Bounds()
    rng, noise = generator(seed), settings["noise"][number % len(settings["noise"])]
    ecosystem = draw_ecosystem(settings["guilds"], settings["connectance"], bounds, rng)
    problem = ecosystem.web, observe(ecosystem, noise, rng)[0], bounds
    effort = Effort(**settings["posterior"])
    methods = {
        "initial": lambda: initial_guess(ecosystem.web, bounds),
        "vi": lambda: variational(*problem, settings["training"], seed, effort.size),
        "ols": lambda: least_squares(*problem, settings["training"], seed),
        "smc": lambda: calibrated(*problem, effort, seed, threads=1),
    }

    def row(method: str) -> dict[str, Any]:
        try:
            scored = scores(ecosystem, methods[method]())
        except SamplingError as error:
            # Leaving the replicate out would flatter the method.
            log.warning(f"Replicate {number}: {method} gave up, so its intervals count as misses. {error}")
            scored = {"links": len(ecosystem.web.links), "b0_covered": 0, "converged": False}
        return {"replicate": number, "noise": noise, "method": method} | scored

    log.info(f"Replicate {number}")
    return resumed_map("methods", row, methods)
