"""The constants that trade one quality of a split for another. None depends on the table.

A constant that concerns only one step stands beside its user instead.
"""

# The weights in the objective. Each is a share of a random split's objective, in which the
# landmarks count 1. More of any weight costs energy distance.

#: The marginals. More evens out each column's plot.
MARGINAL_WEIGHT = 0.2
#: The rows' losses. More brings test scores nearer to their mean over random splits.
LOSS_WEIGHT = 1.2
#: The factor on an absolute error, beside a squared one. Less favours RMSE and R² over MAE.
ABSOLUTE_ERROR_FACTOR = 0.5
#: The losses of classes are whitened, with a ridge of this share of their mean variance. Less evens
#: out the differences between models better, and each model's own score worse.
LOSS_RIDGE = 0.1
#: The pair sums. They are a small part of a holdout's noise, and all of the noise over folds.
PAIR_WEIGHT, FOLD_PAIR_WEIGHT = 0.1, 0.5
#: With t pair terms, their total weight is one of those two times sqrt(t / PAIR_TERMS).
PAIR_TERMS = 8
#: The marks of unusual rows. More gives outliers a fairer chance of being tested.
#: The losses of classes are bounded, so they make fewer outliers.
FAIR_CHANCE_WEIGHT, FAIR_CHANCE_WEIGHT_OF_CLASSES = 0.5, 0.25

# The features of rows.

#: Landmarks for each row and for each coordinate, whichever gives fewer, between these limits. More
#: lower the energy distance, take longer and flatter forests more.
LANDMARKS_PER_ROW, LANDMARKS_PER_COORDINATE = 0.12, 32
FEWEST_LANDMARKS, MOST_LANDMARKS = 32, 192
#: No landmark feature gets much more of their weight than this, over the smallest part's rows.
#: Less lets the swaps reach finer features, and leaves more imbalance in the coarsest.
LARGEST_SHARE = 0.7
#: Quantiles of each number. More even out finer features of its distribution, and take longer.
CUTS = 12
#: Levels and tails with fewer rows than this in the smallest part weigh less. Fewer evens out
#: rarer levels, at a cost in the common ones.
RARE_ROWS = 10
#: With fewer rows in a test part, balancing their losses costs more energy than it is worth.
FEWEST_FOR_LOSSES = 5

# The quick models. More of anything here makes a model more like the user's, and takes longer.
# objective/budget.py says how much of the table they see.

#: The hinge regression's knots in each number. Without a target, it is fitted for every column.
KNOTS, KNOTS_WITHOUT_TARGET = 8, 3
#: Its random mixtures of variables: for each variable, at most, and the rows that each one needs.
MIXTURES_PER_VARIABLE, MOST_MIXTURES, ROWS_PER_MIXTURE = 8, 96, 20
#: Its penalty, in the unit of scikit-learn's `alpha`.
HINGE_RIDGE = 10
#: The coordinates that a column of many levels has for neighbours and trees.
LEVEL_COORDINATES = 4
#: The penalty on the effect of such a level, in rows: in the linear model and among the hinges.
LINEAR_LEVEL_RIDGE, HINGE_LEVEL_RIDGE = 0.25, 1.0
#: The heaviest partners of each row in the forest, which make up its pairs.
FOREST_PARTNERS = 16
#: The most parts or folds with pair sums, each of which takes a pass over the table.
MOST_PARTS_FOR_PAIRS = 50

# The swaps.

#: Features held for the items that may move. A larger pool finds better swaps, and needs memory.
POOL_CELLS = 1_700_000
#: Up to so many rows, a pool must halve the objective for another to follow. Fewer rows here give
#: large tables more pools, and so a lower energy distance.
ROWS_FOR_HALVING = 1_000_000
#: A pair sum takes about as long in a round as this many features.
CELLS_PER_PAIR_SUM = 12
#: Items of each part whose swaps are all compared: the root of the rows, between these limits.
#: More make more swaps in a round, and so move more rows from where chance put them.
FEWEST_CANDIDATES, MOST_CANDIDATES = 64, 128
#: A sweep fails if it gains less than this share, and so many failures in a row end the search.
LEAST_GAIN, PATIENCE = 0.03, 2
#: The share of a random split's objective at which to stop. Less moves more rows from where
#: chance put them.
ENOUGH = 0.01
#: A table of more items than this is *long*. Its holdout ranks the candidates with momentum. That
#: saves rounds, but moves more items, so an edit to a short table would change more of its split.
LONG_TABLE = 10_000
#: The share of its earlier imbalances that a part keeps in each round. With less the search
#: zigzags, and with more it overshoots.
MOMENTUM = 0.6
#: On a long table, this takes the place of `ENOUGH`. Less takes longer for much the same scores.
ENOUGH_IF_LONG = 0.02
#: There, another pool follows only if the share of the objective that is left is over this
#: number divided by the rows: 5% for 20,000 rows. Less spends more time on further pools.
ROWS_WORTH_A_POOL = 1000

# The exchange, for method="energy".

#: Blocks hold this many rows a coordinate, between these limits. Larger ones lower the energy, in
#: time that grows with their size.
BLOCK_PER_COORDINATE, SMALLEST_BLOCK, LARGEST_BLOCK = 80, 300, 800
#: Pairs of rows in all the blocks of a small table, and in any one block: its memory.
BLOCK_PAIRS = 20_000_000
#: Pairs of rows that each unit of effort may spend on passes that see the whole table exactly.
EXACT_PAIRS = 100_000_000
#: Where few rows are chosen, so many for each stand for the table in the last pass. More lower
#: the energy a little, in time that grows with them.
SAMPLED_PER_CHOSEN = 96
#: Annealing sweeps for each unit of effort. More lower the energy, and take longer.
SWEEPS = 16
#: The first and last temperature, in distances between neighbours. A hotter start finds better
#: optima, if there are sweeps enough to cool.
HOTTEST, COOLEST = 0.04, 0.007
#: The share of earlier blocks' imbalance that a block makes up for. More costs balance within it.
FEEDBACK = 0.15
