"""What a plant gives for each history, and the kind of each."""

from .quantities import MONEY, MONEY_RATE, PURE, RATE

OUTPUTS = {
    "unavailability": PURE,
    "cost": MONEY,
    "cost_rate": MONEY_RATE,
    "failures": PURE,
    "lost_production": PURE,
    "stop_rate": RATE,
    "unreliability": PURE,
    "planned_cost": MONEY,
}
TOTALS = ("cost", "failures", "planned_cost")  # summed over the horizon
