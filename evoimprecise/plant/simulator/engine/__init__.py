"""The compiled event simulator. An event changes units' flags and touches them; `events.py`
then works out what follows for the plant and the event queue."""
