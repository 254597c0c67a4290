"""The optimized ranges by trying every pair of buckets, in Python's exact arithmetic."""

from fractions import Fraction


def all_spans(depths, hits):
    for first in range(len(depths)):
        covered = met = 0
        for last in range(first, len(depths)):
            covered += int(depths[last])
            met += int(hits[last])
            if depths[first] and depths[last]:
                yield first, last, covered, met


def best_confidence(depths, hits, min_covered):
    ample = (span for span in all_spans(depths, hits) if span[2] >= min_covered)
    return max(ample, key=lambda s: (Fraction(s[3], s[2]), s[2], -s[0]), default=None)


def best_support(depths, hits, threshold):
    confident = (span for span in all_spans(depths, hits) if span[3] >= threshold * span[2])
    return max(confident, key=lambda s: (s[2], s[3], -s[0]), default=None)


def best_gain(depths, hits, threshold):
    spans = all_spans(depths, hits)
    return max(spans, key=lambda s: (s[3] - threshold * s[2], s[2], -s[0]), default=None)
