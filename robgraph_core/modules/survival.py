"""Cox's regression, with Efron's treatment of tied times, and the Kaplan–Meier curve."""

from contextlib import suppress

import numpy as np
import scipy

from ..support.types import Bools, Floats

FEWEST_EVENTS = 5
_MOST_STEPS, _CONVERGED = 40, 1e-9
_RIDGE = 1e-6  # A batch without any event has no finite coefficient.


class RiskSets:
    """The samples at risk at each event. Of d tied events, the k-th has k/d of those d taken out."""

    def __init__(self, times: Floats, events: Bools) -> None:
        self.order = np.argsort(-times, kind="stable")
        self.events, latest_first = events[self.order], -times[self.order]
        when = latest_first[self.events]
        self.last = np.searchsorted(latest_first, when, "right") - 1
        self.first_tied, self.end_tied = (np.searchsorted(when, when, side) for side in ("left", "right"))
        self.taken = (np.arange(len(when)) - self.first_tied) / (self.end_tied - self.first_tied)

    def sums(self, values: Floats) -> Floats:
        """Events × columns, from samples in ``order`` × columns."""
        of_events = np.vstack([np.zeros(values.shape[1]), np.cumsum(values[self.events], axis=0)])
        tied = of_events[self.end_tied] - of_events[self.first_tied]
        return np.cumsum(values, axis=0)[self.last] - self.taken[:, None] * tied

    def at(self, linear: Floats) -> tuple[float, Floats, Floats, Floats]:
        """The log-likelihood; each sample's risk; each event's sum of risks; and each sample's expected events."""
        risks = np.exp(np.maximum(linear - linear.max(), -600))
        totals = self.sums(risks[:, None])[:, 0]
        hazard = np.cumsum(np.bincount(self.last, 1 / totals, len(risks))[::-1])[::-1]
        spared = np.concatenate([[0], np.cumsum((self.taken / totals)[::-1])])[::-1]
        hazard[self.events] -= spared[self.first_tied] - spared[self.end_tied]
        return float(np.log(risks[self.events] / totals).sum()), risks, totals, risks * hazard

    def fit(self, x: Floats) -> tuple[Floats, Floats]:
        """The coefficients and the information, by Newton's method with halved steps."""
        beta, ridge = np.zeros(x.shape[1]), _RIDGE * np.eye(x.shape[1])
        for _ in range(_MOST_STEPS):
            likelihood, risks, totals, expected = self.at(x @ beta)
            means = self.sums(risks[:, None] * x) / totals[:, None]
            information = (x.T * expected) @ x - means.T @ means + ridge
            score = x.T @ (self.events - expected) - _RIDGE * beta
            step = np.linalg.solve(information, score)
            if step @ score < _CONVERGED:
                break
            while np.abs(step).max() > _CONVERGED and not self.at(x @ (beta + step))[0] >= likelihood:
                step /= 2
            beta = beta + step
        return beta, information


def cox_regression(values: Floats, covariates: Floats, times: Floats, events: Bools) -> tuple[float, float]:
    """The log of the hazard ratio for each SD of ``values``, and Wald's z. NaN if there are too few events."""
    seen = ~np.isnan(values)
    if events[seen].sum() >= FEWEST_EVENTS + covariates.shape[1] and np.ptp(values[seen]) > 0:
        sets = RiskSets(times[seen], events[seen])
        x = np.column_stack([scipy.stats.zscore(values[seen], ddof=1), covariates[seen]])[sets.order]
        with suppress(np.linalg.LinAlgError):
            beta, information = sets.fit(x)
            return float(beta[0]), float(beta[0] / np.sqrt(np.abs(np.linalg.inv(information)[0, 0])))
    return np.nan, np.nan


def score_tests(rows: Floats, covariates: Floats, times: Floats, events: Bools) -> Floats:
    """The z of each row in a Cox model, from one fit to the covariates. A missing score counts as the mean."""
    if events.sum() < FEWEST_EVENTS + covariates.shape[1]:
        return np.full(len(rows), np.nan)
    sets = RiskSets(times, events)
    x, held = np.nan_to_num(rows).T[sets.order], covariates[sets.order]
    beta, information = sets.fit(held)
    _, risks, totals, expected = sets.at(held @ beta)
    means, held_means = (sets.sums(risks[:, None] * one) / totals[:, None] for one in (x, held))
    shared = (held.T * expected) @ x - held_means.T @ means
    variance = expected @ x**2 - (means**2).sum(axis=0) - (shared * np.linalg.solve(information, shared)).sum(axis=0)
    return (sets.events - expected) @ x / np.sqrt(np.where(variance > 1e-9, variance, np.nan))


def kaplan_meier(times: Floats, events: Bools) -> tuple[Floats, Floats]:
    """Each distinct time from 0, and the share that is still without the event just after it."""
    when, places = np.unique(times, return_inverse=True)
    at_risk = np.cumsum(np.bincount(places)[::-1])[::-1]
    return np.r_[0, when], np.r_[1, np.cumprod(1 - np.bincount(places, events) / at_risk)]
