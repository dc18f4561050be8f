"""Sizes past which a plant is refused. docs/plant.md lists them."""

COMPONENTS = 10_000
UNITS = 10_000  # the copies of all components
MODES = 20_000  # of all copies; and as many tests
STATES = 40_000  # of all modes
SPARES = 100
ORDERS = 512  # of one spare, under way at once
COMMON_CAUSES = 2500
GATES = 10_000  # that have a name
LEVELS = 100
MENTIONS = 50_000  # names in the structure; and as many in standby_for, and in common_causes
NESTING = 20
FORMULA, TERMS = 1000, 100  # the characters and terms of one number's text
EVENTS = 10_000_000  # in one history
