"""For a costly model: search on Gaussian processes, and spend few calls where they decide most.

The method is this project's. Its steps, with the calls that each takes of N:

- Spread (about 3 for each variable and parameter): a Latin hypercube of designs, at random points
  of the evidence.
- Rounds (all that are not kept for the later steps): scikit-learn fits a Matérn 5/2 kernel of the
  designs times one of the points, with a noise term. Positive ranges are on log scales, and so is
  an objective if that is likelier. pymoo searches the fit, and with over four variables the points'
  best designs are also moved a variable at a time. Each call then goes where it removes most
  variance from the leader's regret, a limit, the front or the saving, or to a design that may be a
  winner.
- Scan (4 for each range): five values along each variable, at the leader's worst point. Those of a
  smooth model lie on a cubic.
- Limits (for each: 5, one for each parameter, and 8 more with noise): the predicted worst point,
  each parameter at its far end, and four points that the surrogate fears. A worse point is
  followed. A design that misses, or whose calls were badly predicted, is replaced by a more
  cautious one; if none passes, none is recommended.
- Bounds (up to a quarter of N, and 96): the predicted extremes of each box. If they are too many,
  an end takes the real value of the next called point outwards, which widens the bounds a little.

With noise, each call has random numbers of its own, so that the fit averages the noise away. Where
a call fails, a further Gaussian process learns which designs to avoid.
"""
