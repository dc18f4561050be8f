"""The parts of the page: its figures as inline SVG, its data, its template and its scripts."""
