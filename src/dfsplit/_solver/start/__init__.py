"""The random start, which meets the constraints and knows nothing of balance.

quotas.py fixes each stratum's rows in each part, deal.py deals the items out, and coverage.py pins
those that keep a level in train. Of the solver, this folder imports only `problem`.
"""
