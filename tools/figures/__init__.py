"""Draw the manual's figures into docs/images, from real runs: `python -m tools.figures --help`."""
