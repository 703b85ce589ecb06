"""What the default method balances. Start at `build_objective`, in build.py.

The search sees only the two kinds of term in terms.py.

- Row terms: landmarks.py and marginals.py describe the table's distribution, and row_losses.py how
  hard each row is to predict. features.py strings them into one vector for each row.
- Pair terms: pairs.py has how much two rows lean on each other.

The losses and the pair terms come from one pipeline. models/ predicts each response, losses.py
judges the predictions, and model.py turns the two into terms. budget.py says how much of a table
gets that work. Of the solver, this folder imports only `problem` and `tuning`.
"""
