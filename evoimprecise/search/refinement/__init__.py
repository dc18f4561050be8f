"""Takes the best designs to the optimum, by sweeps of single moves. The method is this project's.

The steps:

- Start: the GA's first generation, today's policy, and like variables at a common value. If none
  keeps the rules, the nearest design that does is worked out.
- Descent: sweeps in the middle of the evidence, for each objective. Before a descent ends, values
  all along each range are tried too.
- Front: with several objectives, descents on nine weighted sums, and designs between them.
- Regret: alternates between the leader's worst point in each box and the best design at that point.
  The points become shared and those designs become policies, so the regret is measured from them.
- Exploring: the GA breeds on. With one objective it goes alone for two thirds of the way, and its
  own best starts a second descent. It then takes in the refined designs, and any new leader is
  refined in turn.

What a sweep does for each kind of problem:

- Reals and fine grids: interpolates between its moves; on the log scale if a positive range spans a
  factor of ten.
- Counts, categories and conditional variables: tries pairs of moves to find those that do not add
  up, and then moves up to six such variables together. Of over 64 variables, only those declared or
  named alike are paired.
- Rules: adds up the room that each move takes, and picks by a linear or integer programme. A move
  that would break a rule is measured from a design on which other moves have made room.
- Limits: does the same at each limit's worst point, and leaves the allowance for noise. Two designs
  that leave less are added, for confirmation to test.
- Regret: minimises the sum of each variable's own worst regret, which is exact for parts with
  separate parameters; otherwise also the regret at the worst points so far. Parameters that act on
  different variables are flipped together.
- Noise: keeps its steps long, fits a curve through more moves, and ignores a gain under a quarter
  of a standard error. Like variables are tried at a common value again, around each leader.
  The worst points of its close rivals are shared too.

A run has not converged if refinement did not come to its end, or a design has since taken 5% off
the regret and 0.1% off the objective. With over 300 variables the sweeps are not stored, so a
resumed run repeats them. Of a budget, the last 40 designs are kept for checking the regret of the
leader.
"""
