"""Sends each kind of request on its route."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from dfsplit._api.runs import EagerRun, LazyRun, Route, Run
from dfsplit._api.streams import LazyKeyRun, LazyTimeRun
from dfsplit._frames import adapt
from dfsplit._frames.base import Frame
from dfsplit._request.balanced import BalancedRequest, CrossingRequest, LikeRequest
from dfsplit._request.by_key import KeyRequest
from dfsplit._request.request import Request
from dfsplit._request.timing import TimeRequest

#: For each kind, its route and its run on a lazy frame. A route is named and not imported, as
#: loading the solver would make `import dfsplit` slow.
KINDS: dict[type[Request], tuple[str, Callable[..., Run]]] = {
    BalancedRequest: ("dfsplit._route.balanced:split_balanced", LazyRun),
    CrossingRequest: ("dfsplit._route.crossing:split_crossing", LazyRun),
    LikeRequest: ("dfsplit._route.like:split_like", LazyRun),
    KeyRequest: ("dfsplit._route.key:split_by_key", LazyKeyRun),
    TimeRequest: ("dfsplit._time.route:split_by_time", LazyTimeRun),
}


@dataclass(frozen=True)
class Source:
    """Stands in for the table, where that is a Dask frame or a polars expression."""

    start: Callable[[Request], Run]


def route_of(request: Request) -> Route:
    name, _ = KINDS[type(request)]
    route: Route = resolve_name(name)
    return route


def start(data: object, request: Request) -> Run:
    """Apply the request to the caller's table."""
    if isinstance(data, Source):
        return data.start(request)
    source, route = adapt(data), route_of(request)
    if isinstance(source, Frame):
        return EagerRun(source, request, route(source, request))
    _, lazy_run = KINDS[type(request)]
    return lazy_run(source, request, route)
