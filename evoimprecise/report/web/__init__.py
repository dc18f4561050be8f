"""The parts of the page: its SVG, its data, its template and its scripts."""
