"""The error for an argument that scikit-learn would refuse too."""


class ArgumentError(ValueError, TypeError):
    """Code written for scikit-learn may catch either."""
