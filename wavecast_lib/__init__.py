"""The library behind the Wavecast book.

The public names are those in the ``__all__`` of ``records``, ``transforms``, ``models`` and
``evaluation``, and those that the chapters use. Everything else may change.
"""

from wavecast_lib.errors import WavecastError

__all__ = ["WavecastError"]
