"""Sizes past which a plant is refused. docs/plant.md lists them."""

COMPONENTS = 500
UNITS = 2000  # the copies of all components
STATES = 2000  # of all components
SPARES = 100
ORDERS = 512  # of one spare, under way at once
COMMON_CAUSES = 250
MENTIONS = 2000  # of components, in each of works, standby_for and common_causes
NESTING = 20
EVENTS = 10_000_000  # in one history
