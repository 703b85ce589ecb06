"""Published methods, kept as their papers give them, to compare with or to reproduce.

- `ccp`: SPlit's own algorithm, by support points.
- `maximin`: Kennard-Stone, DUPLEX and SPXY.

They take coordinates and return masks. Of dfsplit they import only `_numeric`.
"""
