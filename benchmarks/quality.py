"""How good the rules are on rows that they never saw, beside other readable models.

python benchmarks/quality.py [ranking] [gain] [amounts]

Each table is split 60/40 with seeds 0 to 2, and every figure is the mean on the 40%.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from harness import announce, verdict
from public_tables import WITH_AMOUNTS, WITH_GOALS
from sklearn.metrics import r2_score, roc_auc_score
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

import agoal_sql

SEEDS = range(3)
LEAVES = 9
CALIBRATION_GROUPS = 5


def filled(train: pd.DataFrame, test: pd.DataFrame) -> list[pd.DataFrame]:
    """For the tools that take no missing value: the median, or a category of its own."""
    columns = train.columns.drop("y")
    stand_ins = {
        name: train[name].median() if train[name].dtype.kind in "if" else "missing"
        for name in columns
    }
    return [side[columns].fillna(stand_ins) for side in (train, test)]


def as_numbers(train: pd.DataFrame, test: pd.DataFrame) -> list[np.ndarray]:
    both = pd.get_dummies(pd.concat(filled(train, test))).to_numpy(float)
    return [both[: len(train)], both[len(train) :]]


def calibration_error(stated: np.ndarray, real: np.ndarray) -> float:
    """Rows of equal probability are dealt out at random, so that the groups are of one size."""
    order = np.lexsort([np.random.default_rng(0).random(len(stated)), stated])
    groups = np.array_split(order, CALIBRATION_GROUPS)
    return float(np.mean([abs(stated[rows].mean() - real[rows].mean()) for rows in groups]))


def table_of_means(tables, measure) -> pd.DataFrame:
    means = {}
    for table in tables:
        means[table.name] = pd.DataFrame([measure(*table.split(seed)) for seed in SEEDS]).mean()
    results = pd.DataFrame(means).T
    print(pd.concat([results, results.mean().to_frame("mean").T]).round(4).to_string(), flush=True)
    return results


def ranking() -> None:
    from imodels import FIGSClassifier

    def measure(train, test):
        best = agoal_sql.mine(train, target="y", goal=True, quiet=True).best
        stated = best.apply(test, goal=True, quiet=True).to_pandas().probability.to_numpy()
        known, new = as_numbers(train, test)
        others = {
            "tree": DecisionTreeClassifier(max_leaf_nodes=LEAVES, random_state=0),
            "FIGS": FIGSClassifier(max_rules=LEAVES - 1, random_state=0),
        }
        scores = {"agoal-sql": stated} | {
            name: model.fit(known, train.y.astype(int)).predict_proba(new)[:, 1]
            for name, model in others.items()
        }
        return {name: roc_auc_score(test.y, each) for name, each in scores.items()} | {
            "calibration": calibration_error(stated, test.y.to_numpy()),
            "rules": len(best),
            "conditions": sum(best.to_arrow()["length"].to_pylist()),
        }

    print("Held-out AUC, and the gap between stated and real rates in fifths of the rows")
    results = table_of_means(WITH_GOALS, measure)
    mean, wins = results.mean(), int((results["agoal-sql"] > results.tree).sum())
    print(f"AUC of at least 0.79: {verdict(mean['agoal-sql'] >= 0.79)}")
    print(f"Ahead of the tree on {wins} of {len(results)}, at least 9: {verdict(wins >= 9)}")
    print(f"Ahead of FIGS: {verdict(mean['agoal-sql'] > mean.FIGS)}")
    print(f"A gap of at most 0.03: {verdict(mean.calibration <= 0.03)}\n")


def subdisc_best(train: pd.DataFrame, test: pd.DataFrame) -> pd.Series:
    """Which test rows are in SubDisc's best subgroup of the training rows."""
    import pysubdisc

    known, new = filled(train, test)
    search = pysubdisc.singleNominalTarget(known.assign(y=train.y.astype(str)), "y", "True")
    search.qualityMeasure, search.qualityMeasureMinimum = "WRACC", 0
    search.searchDepth, search.numericStrategy = 3, "NUMERIC_BEST"
    search.minimumCoverage, search.maximumCoverageFraction = 2, 1.0
    search.run(verbose=False)
    is_inside = pd.Series(True, index=new.index)
    for condition in search.asDataFrame().Conditions[0].split(" AND "):
        name, operator, value = condition.split(" ", 2)
        if value.startswith("'"):
            is_inside &= new[name].astype(str) == value[1:-1]
        else:  # SubDisc holds numbers in single precision.
            compare = {"<=": np.less_equal, ">=": np.greater_equal, "=": np.equal}[operator]
            is_inside &= compare(new[name].astype(np.float32), np.float32(value))
    return is_inside


def gain() -> None:
    def accuracy(rule) -> float:
        return (rule.hits - rule.covered * rule.goal_rows / rule.total_rows) / rule.total_rows

    def measure(train, test):
        result = agoal_sql.mine(train, target="y", goal=True, max_length=3, quiet=True)
        greatest = accuracy(result.to_pandas()).idxmax()
        ours = accuracy(result.evaluate(test, quiet=True).to_pandas())[greatest]
        theirs = (subdisc_best(train, test) * (test.y - test.y.mean())).mean()
        return {"agoal-sql": ours, "SubDisc": theirs}

    print("Held-out weighted relative accuracy of the rule of greatest gain, up to 3 conditions")
    results = table_of_means(WITH_GOALS, measure)
    share = (results["agoal-sql"] / results.SubDisc).mean()
    print(f"{share:.1%} of SubDisc's on average, at least 98%: {verdict(share >= 0.98)}\n")


def amounts() -> None:
    def measure(train, test):
        best = agoal_sql.mine(train, mean="y", quiet=True).best
        known, new = as_numbers(train, test)
        tree = DecisionTreeRegressor(max_leaf_nodes=LEAVES, random_state=0).fit(known, train.y)
        return {
            "agoal-sql": r2_score(test.y, best.apply(test, quiet=True).to_pandas().predicted_mean),
            "tree": r2_score(test.y, tree.predict(new)),
            "rules": len(best),
            "conditions": sum(best.to_arrow()["length"].to_pylist()),
        }

    print("Held-out R^2")
    mean = table_of_means(WITH_AMOUNTS, measure)["agoal-sql"].mean()
    print(f"R^2 of at least 0.66: {verdict(mean >= 0.66)}\n")


COMPARISONS = {"ranking": ranking, "gain": gain, "amounts": amounts}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("comparisons", nargs="*", default=list(COMPARISONS))
    announce()
    warnings.simplefilter("ignore")
    for name in parser.parse_args().comparisons:
        COMPARISONS[name]()
