"""Confidence in a candidate correction, and how a user's answer changes the weights behind it."""

from pydantic import BaseModel

from parsemine.choices import Majority

# a: fewest changes, b: sounds the same, c: only adds endings, d: keeps the head
WEIGHTS = [2.0, 2.0, 2.0, 1.0]
THRESHOLD, FLOOR = 1.0, 0.04  # no lead is above the first, so a new profile always asks
_STEP, _EASING = 1.1, 0.85
_LONE_LEAD = 0.05  # a lone candidate has no rival but the text as it stands
_DISMISSAL = 5  # how many answers' easing one false alarm takes back


class CorrectionOption(BaseModel):
    label: str
    forms: dict[int, str]  # by word number
    values: dict[int, dict[str, str]]
    shared_form: str  # what the word that the sub-groups share would be
    criteria: list[list[float]]  # for each sub-group, a to d with K = 1


class Disagreement(BaseModel):
    """An agreement group that does not unify."""

    features: list[str]
    words: list[int]
    rules: list[str]
    shared: int
    options: list[CorrectionOption]


def confidences(finding: Disagreement, weights: list[float], majority: Majority) -> list[float]:
    table = [
        [
            sum(k * value for k, value in zip(weights, criteria, strict=True))
            for criteria in option.criteria
        ]
        for option in finding.options
    ]
    by_group = list(zip(*table, strict=True))
    if majority is Majority.SIMPLE:
        by_group = [
            tuple(float(score == max(group) and group.count(score) == 1) for score in group)
            for group in by_group
        ]
    elif majority is Majority.WEIGHTED:
        by_group = [tuple(100 * score / sum(group) for score in group) for group in by_group]
    return [sum(option) for option in zip(*by_group, strict=True)]


def ranking(finding: Disagreement, scores: list[float]) -> list[int]:
    """The options' indexes, best first. A tie goes to the one that is least heard and changes least."""

    def merit(index: int) -> tuple[float, float, int, bool]:
        option = finding.options[index]
        silence = sum(criteria[1] for criteria in option.criteria)
        return (
            round(scores[index], 9),
            silence,
            -len(option.forms),
            finding.shared not in option.forms,
        )

    return sorted(range(len(scores)), key=merit, reverse=True)


def margin(scores: list[float]) -> float:
    """The best option's lead as a share of the best two, so that one threshold serves every majority."""
    best, second, *_ = [*sorted(scores, reverse=True), 0.0, 0.0]
    return _LONE_LEAD if len(scores) == 1 else (best - second) / (best + second or 1)


def is_sure(scores: list[float], threshold: float, answers: int, is_predicted: bool) -> bool:
    """On a parser's tree the error itself is in doubt, so it takes answers, and a rival to beat."""
    return margin(scores) > threshold and not (is_predicted and (not answers or len(scores) == 1))


def learn(finding: Disagreement, answer: int, weights: list[float]) -> list[float]:
    """Strengthen the criteria that would have chosen the answer, and weaken those that chose another."""
    changed = []
    for criterion, weight in enumerate(weights):
        votes = [
            sum(criteria[criterion] for criteria in option.criteria) for option in finding.options
        ]
        rivals = max(
            (vote for index, vote in enumerate(votes) if index != answer), default=votes[answer]
        )
        changed.append(weight * _STEP ** ((votes[answer] > rivals) - (votes[answer] < rivals)))
    scale = sum(WEIGHTS) / sum(changed)
    return [max(weight * scale, 0.1) for weight in changed]


def eased(threshold: float, floor: float) -> float:
    return max(threshold * _EASING, min(floor, threshold))


def tightened(threshold: float) -> float:
    return min(threshold / _EASING**_DISMISSAL, THRESHOLD)
