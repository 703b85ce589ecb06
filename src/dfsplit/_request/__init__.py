"""From a call's arguments to a `Request`, before any row is read. Imports no other stage."""
