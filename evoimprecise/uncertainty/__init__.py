"""Evidence, possibility and fitness: plain values, no I/O."""
