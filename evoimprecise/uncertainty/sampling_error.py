"""What a mass that was counted in sampled boxes says of the mass in all of them."""

from functools import cache

# A verdict needs this many standard errors, so it is wrong about once in 740 times at the limit.
ERRORS = 3.0
RISK = 0.00135
# One point is told from another, of many that are tried, by this many of either's errors.
APART = 5.0
# With that same risk, an event that n histories missed has a probability below this over n.
UNSEEN = 6.6


def least_mass(share: float, boxes: int) -> float:
    """The Clopper-Pearson lower limit. With `boxes` 0, all were listed and the share is exact."""
    hits = round(share * boxes)
    if not boxes or not hits:
        return share if not boxes else 0.0
    from scipy.special import betaincinv

    return float(betaincinv(hits, boxes - hits + 1, RISK))


@cache
def needed_share(mass: float, boxes: int) -> float:
    """The share of sampled boxes that shows this mass; 1 if only all the evidence can."""
    if not boxes or not 0 < mass < 1:
        return mass
    shares = (hits / boxes for hits in range(int(mass * boxes), boxes))
    return next((share for share in shares if least_mass(share, boxes) >= mass), 1.0)
