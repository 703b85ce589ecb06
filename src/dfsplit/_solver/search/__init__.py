"""Improves an assignment, and keeps its constraints. Start at `Balance`, in balance.py.

It fills pools of items, within which swaps.py makes the swaps that plan.py chooses, until pace.py
says that it is enough. pair_sums.py follows the pair sums, and spread.py keeps the search from
evening out what chance should decide. counts.py states the quotas that groups and
tags can only approach, and assignment.py moves groups to meet them. Of the solver, this
folder imports `problem`, `tuning` and objective/.
"""
