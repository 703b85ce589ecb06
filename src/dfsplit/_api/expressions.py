"""Splits whatever rows a polars expression meets: all of them, or each group's."""

from typing import Any

import numpy as np

from dfsplit._api.runs import Run
from dfsplit._api.start import route_of
from dfsplit._api.views import Output
from dfsplit._frames.base import Frame
from dfsplit._messages import warn
from dfsplit._numeric.arrays import Integers
from dfsplit._request.by_key import KeyRequest
from dfsplit._request.request import Request
from dfsplit._route.key import assign_batch, find_key


class ExpressionRun(Run):
    def __init__(self, expression: Any, request: Request) -> None:
        drops_rows = request.leaves_rows_out
        if (len(request.sizes.names) > 2 or drops_rows) and not request.sizes.are_folds:
            option = "crossing='drop'" if drops_rows else "valid_size"
            method = "random" if request.method.startswith("random") else "support"
            raise ValueError(
                f"{option} needs three labels, and an expression is only True or False. Use "
                f"`frame.split.{method}(...).with_labels()`."
            )
        self._expression = expression
        self.request = request.copy()

    def make(self, output: Output) -> Any:
        from dfsplit._frames.polars_lazy import map_rows

        by_key = isinstance(self.request, KeyRequest)
        return map_rows(self._expression, self._assign, output.column, elementwise=by_key)

    def _assign(self, frame: Frame) -> Integers:
        request = self.request
        if isinstance(request, KeyRequest):
            return assign_batch(frame, find_key(frame, request), request, may_be_statistics=True)
        if frame.n_rows == 1 and not request.sizes.are_folds:
            # Under `.over`, one small group should not stop the whole query.
            request.read_schema(frame)
            warn("A table or group has one row, which goes to train.")
            return np.zeros(1, np.int32)
        return route_of(request)(frame, request).assignment
