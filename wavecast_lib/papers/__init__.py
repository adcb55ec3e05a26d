"""One module for each paper, with only what is particular to it."""
