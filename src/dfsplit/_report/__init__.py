"""Judges a split: one summary, and then its text, page, plots and plain records.

`judging.py` shows the whole route. It takes numbers from `measures/` and sentences from
`findings/`, and puts them in the `Summary` of `summary.py`. The public `Report` of `report.py`
hands that to `render/`, `plots/` or `records.py`. `parts.py` says which parts are looked at.

It may import `_display`, `_encoding`, `_frames`, `_numeric` and `_messages`.
"""
