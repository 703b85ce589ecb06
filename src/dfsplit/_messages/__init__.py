"""The warning class, and the wording that errors and warnings share."""
