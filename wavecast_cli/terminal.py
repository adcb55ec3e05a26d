"""What a command says to its user. Standard output is kept for paths and results."""

import sys


def tell(*lines: object) -> None:
    """Print notes, warnings or errors on stderr, each on a line of its own."""
    for line in lines:
        print(line, file=sys.stderr)
