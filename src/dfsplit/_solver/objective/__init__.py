"""What the default method balances. Start at `build_objective`, in objective.py.

features.py strings families of features into one vector for each row. Landmarks and marginals
describe the table's distribution. Difficulty, and the losses and pair sums of quick models, stand
for test scores. On a large table, column errors and cross products take their place, as they keep
nothing for each row. Of the solver, this folder imports only `problem` and `tuning`.
"""
