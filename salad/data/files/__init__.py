"""Read a user's own file. ``loader`` shows the steps in order; docs/your-data.md has the rules.

``cells``, ``stamps``, ``names``, ``delimiters`` and ``limits`` work on single cells or lines and
import no table library, so that a live stream can share them and still start quickly.
"""
