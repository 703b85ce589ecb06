"""The constants that trade one quality of a split for another. None depends on the table.

A constant that concerns only one step stands beside its user instead.
"""

# The weights in the objective. Each is a share of a random split's objective, in which the
# landmarks count 1. More of any weight costs energy distance.

#: The marginals. More evens out each column's plot.
MARGINAL_WEIGHT = 0.2
#: The rows' losses in the target. More brings test scores nearer to their mean over random splits.
LOSS_WEIGHT = 1.2
#: The same without a target: each column's difficulty, and the losses of its quick models.
DIFFICULTY_WEIGHT, COLUMN_LOSS_WEIGHT = 0.5, 0.4
#: The pair sums. They are a small part of a holdout's noise, and all of the noise over folds.
PAIR_WEIGHT, FOLD_PAIR_WEIGHT = 0.1, 0.5
#: Those two weights are for this many pair sums. Four times as many weigh twice as much in all.
PAIR_TERMS = 16
#: The marks of unusual rows. More gives outliers a fairer chance of being tested.
FAIR_CHANCE_WEIGHT = 0.25

# The features of rows.

#: Landmarks for each row and for each coordinate, whichever gives fewer, within the two ends. More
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
#: The ridge with which the losses are whitened, as a share of their total variance. Less gives more
#: weight to how the models differ, and less to what they share.
LOSS_RIDGE = 0.1
#: For difficulty, neighbours are sought in blocks of this many rows a coordinate, within the two
#: ends. Larger blocks find truer neighbours, in time that grows with their size.
SEARCHED_PER_COORDINATE, FEWEST_SEARCHED, MOST_SEARCHED = 64, 128, 512
#: Small tables can afford larger blocks, up to this many pairs of rows in all.
SEARCHED_PAIRS = 8_000_000

# The quick models. More of anything here makes a model more like the user's, and takes longer.

#: The additive model's knots in each number, and its ridge.
KNOTS, ADDITIVE_RIDGE = 8, 3e-3
#: The regressions of each column of a large table: the knots in each number, and the random
#: mixtures of variables, for each variable and at most.
HINGES_IN_A_NUMBER, MIXTURES_PER_VARIABLE, MOST_MIXTURES = 3, 8, 96
#: The forest has so many trees for each coordinate, within the two ends. On a large table it has
#: fewer, so that trees times rows stay near the last figure.
TREES_PER_COORDINATE, FEWEST_TREES, MOST_TREES, TREES_TIMES_ROWS = 12, 20, 100, 600_000
#: The heaviest partners of each row in the forest, which make up its pairs.
FOREST_PARTNERS = 16
#: Pairs of rows that a model's search for neighbours may compare: for each coordinate, and at most.
#: Its blocks have at least the last figure of rows.
PAIRS_PER_COORDINATE, MOST_PAIRS, SMALLEST_NEIGHBOURHOOD = 2_500_000, 16_000_000, 256
#: Up to this many columns each get their own search, which leaves the column out. More columns
#: share one search for so many times the neighbours, among which each then chooses.
MOST_SEARCHES, SHARED_NEIGHBOURS = 10, 3

# Where the quick models' time would no longer be worth it.

#: With a target: the most rows for the forest, and the most rows times responses for pair sums.
MOST_ROWS_FOR_FOREST, MOST_ROWS_FOR_PAIRS = 200_000, 200_000
#: Without one: the most rows for difficulty and the columns' quick models. On more rows,
#: regressions that are fitted on a sample foretell a model's errors as well.
MOST_ROWS_FOR_COLUMNS = 10_000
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
#: Items of each part whose swaps are all compared: the square root of the rows, within these ends.
#: More make more swaps in a round, and so move more rows from where chance put them.
FEWEST_CANDIDATES, MOST_CANDIDATES = 64, 128
#: A sweep fails if it gains less than this share, and so many failures in a row end the search.
LEAST_GAIN, PATIENCE = 0.03, 2
#: The share of a random split's objective at which to stop. Less moves more rows from where
#: chance put them.
ENOUGH = 0.01
#: A holdout of more items than this ranks its candidates with momentum. It saves rounds, but moves
#: more items, and an edit to a small table would then change more of its split.
MOST_WITHOUT_MOMENTUM = 10_000
#: The share of its earlier imbalances that a part keeps in each round. With less the search
#: zigzags, and with more it overshoots.
MOMENTUM = 0.6
#: With momentum, this takes the place of `ENOUGH`. Less takes more rounds for much the same scores.
ENOUGH_WITH_MOMENTUM = 0.02
#: With momentum, another pool follows only if the share of the objective that is left is over this
#: number divided by the rows: 5% for 20,000 rows. Less spends more time on further pools.
ROWS_WORTH_A_POOL = 1000

# The exchange, for method="energy".

#: Blocks hold this many rows a coordinate, within the two ends. Larger ones lower the energy, in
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
