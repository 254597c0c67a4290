"""Goal search and complete search, written plainly on sets of row numbers."""

from fractions import Fraction
from itertools import combinations


def conditions_of(columns):
    """(column number, words, rows), in table order, then value order, missing last."""
    for number, (name, values) in enumerate(columns.items()):
        for value in [*sorted({v for v in values if v is not None}), None]:
            words = f"{name} is missing" if value is None else f"{name} = {value}"
            yield number, words, {row for row, v in enumerate(values) if v == value}


def find_rules(columns, target, weights, *, search, negative, **floors):
    """Maps (goal, kind, premise) to (hits, covered, is_redundant)."""
    scope = {row for row, goal in enumerate(target) if goal is not None and weights[row]}
    conditions = [c for c in conditions_of(columns) if c[2] & scope]
    # A column with one value is skipped.
    conditions = [c for c in conditions if not c[2] >= scope]
    found = {}
    for goal in {target[row] for row in scope}:
        own = {row for row in scope if target[row] == goal}
        for kind, rows in [("positive", own), ("negative", scope - own)][: 1 + negative]:
            judge = Judge(scope, rows, weights, **floors)
            premises = judge.goal(conditions) if search == "goal" else judge.complete(conditions)
            for premise in premises:
                if judge.confidence(premise) >= floors["min_confidence"]:
                    words = " and ".join(condition[1] for condition in premise)
                    found[goal, kind, words] = (*judge.counts(premise), judge.is_redundant(premise))
    return found


class Judge:
    def __init__(self, scope, goal_rows, weights, **floors):
        self.scope, self.goal_rows, self.weights, self.floors = scope, goal_rows, weights, floors

    def size(self, rows):
        return sum(self.weights[row] for row in rows)

    def counts(self, premise):
        rows = self.scope.intersection(*(condition[2] for condition in premise))
        return self.size(rows & self.goal_rows), self.size(rows)

    def confidence(self, premise):
        return Fraction(*self.counts(premise))

    def correlation(self, premise):
        if not self.counts(premise)[1]:
            return -1
        most = Fraction(self.size(self.scope), self.size(self.goal_rows))
        lift = self.confidence(premise) * most
        return lift - 1 if lift <= 1 else (lift - 1) / (most - 1)

    def is_rule(self, premise):
        return self.correlation(premise) > self.floors["min_correlation"]

    def is_frequent(self, premise):
        f_all = Fraction(self.counts(premise)[0], self.size(self.scope))
        return f_all >= self.floors["min_frequency"]

    def is_redundant(self, premise):
        parts = (part for n in range(1, len(premise)) for part in combinations(premise, n))
        return any(self.confidence(part) >= self.confidence(premise) for part in parts)

    def goal(self, conditions):
        candidates = [condition for condition in conditions if self.is_rule([condition])]
        rules = [[candidate] for candidate in candidates]
        for rule in rules:
            if (
                self.correlation(rule) < self.floors["max_correlation"]
                and self.is_frequent(rule)
                and len(rule) != self.floors["max_length"]
            ):
                longer = ([*rule, later] for later in candidates if later[0] > rule[-1][0])
                rules += [premise for premise in longer if self.is_rule(premise)]
        return rules

    def complete(self, conditions):
        columns = len({condition[0] for condition in conditions})
        return [
            premise
            for length in range(1, (self.floors["max_length"] or columns) + 1)
            for premise in combinations(conditions, length)
            if len({condition[0] for condition in premise}) == length
            and self.is_frequent(premise)
            and self.is_rule(premise)
        ]
