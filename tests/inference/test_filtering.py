from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from epilib import Schedule
from epilib.calibration import stored_fits
from epilib.inference import Reports, if2, particle_filter
from epilib.inference.filtering import systematic_resample
from epilib.models import county
from epilib.simulation.chain import build_chain
from epilib.simulation.counts import log_probabilities
from epilib.simulation.problem import prepare
from tests.examples import DECAY, SIR, I, N, S, k

both_engines = pytest.mark.parametrize("engine", ["numba", "numpy"])
TINY = {"initial": {"S": 6, "I": 2}, "parameters": {"N": 8, "beta": 1.2, "gamma": 0.3}}
SEEN = pd.Series({1: 1, 2: 2, 3: np.nan, 4: 0, 5: 1})
REPORTS = Reports("infection", fraction=0.8, background=0.1, dispersion=3)


def exact_log_likelihood():
    """The forward algorithm, over every state of the tiny model with one step a day."""
    belief, total = {(6, 2): 1.0}, 0.0
    for count in SEEN:
        after = {}
        for (s, i), chance in belief.items():
            for new in range(s + 1):
                mean = 0.8 * new + 0.1
                seen = 1 if np.isnan(count) else stats.nbinom.pmf(count, 3, 3 / (3 + mean))
                weight = chance * seen * stats.binom.pmf(new, s, 1 - np.exp(-1.2 * i / 8))
                for well, share in enumerate(stats.binom.pmf(range(i + 1), i, 1 - np.exp(-0.3))):
                    state = s - new, i + new - well
                    after[state] = after.get(state, 0) + weight * share
        total += np.log(sum(after.values()))
        belief = {state: x / sum(after.values()) for state, x in after.items()}
    return total, sum(i * chance for (_, i), chance in belief.items())


def tiny_filter(**options):
    defaults = {"reports": REPORTS, "steps_per_day": 1, "particles": 5000, "seed": 1, **TINY}
    return particle_filter(SIR, options.pop("data", SEEN), **defaults | options)


@both_engines
def test_the_filter_gives_the_exact_likelihood(engine):
    result, (expected, infectious) = (
        tiny_filter(replicates=20, engine=engine),
        exact_log_likelihood(),
    )
    assert abs(result.log_likelihood - expected) < 4 * result.standard_error < 0.03
    assert result.standard_error == pytest.approx(stats.sem(result.replicates), rel=0.05)
    assert result.daily["I"].iloc[-1] == pytest.approx(infectious, abs=0.1)
    assert result.daily.loc[3, ["effective size", "log-likelihood"]].tolist() == [5000, 0]


@both_engines
def test_a_compartment_can_be_reported(engine):
    options = {"initial": {I: 30}, "parameters": {k: 0.5}, "seed": 2, "engine": engine}
    result = particle_filter(DECAY, pd.Series({2: 9}), reports=Reports(I), **options)
    left = np.arange(31)
    expected = stats.binom.pmf(left, 30, np.exp(-1)) @ stats.poisson.pmf(9, left)
    assert result.log_likelihood == pytest.approx(np.log(expected), abs=0.03)


@both_engines
def test_a_collapse_names_the_day_and_the_count(engine):
    data = pd.Series([1, 77], pd.to_datetime(["2020-03-02", "2020-03-04"]))
    options = {"initial": {"S": 1, "I": 2}, "start": "2020-03-01", "engine": engine}
    with pytest.raises(ValueError, match="count of 77 on 2020-03-04"):
        tiny_filter(data=data, reports=Reports("infection"), period=1, **options)


def test_threads_do_not_change_the_likelihood():
    assert tiny_filter(threads=1).log_likelihood == tiny_filter(threads=3).log_likelihood


def test_threads_do_not_change_the_path_of_if2():
    options = {"reports": REPORTS, "estimate": {"beta": "log"}, "particles": 3000, **TINY}
    one, three = (if2(SIR, SEEN, iterations=3, seed=1, threads=n, **options) for n in (1, 3))
    pd.testing.assert_frame_equal(one, three, check_exact=True)


@given(weights=st.lists(st.integers(0, 9), min_size=1).filter(any), offset=st.floats(0, 0.999))
def test_each_particle_gets_its_share_of_children_to_within_one(weights, offset):
    children = np.bincount(systematic_resample(np.cumsum(weights), offset), minlength=len(weights))
    assert np.abs(children - len(weights) * np.array(weights) / sum(weights)).max() < 1


@pytest.mark.parametrize(("engine", "particles"), [("numba", 1000), ("numpy", 300)])
def test_if2_recovers_known_parameters(engine, particles):
    usual, kept, first = sympy.symbols("usual kept first", positive=True)
    truth = {"usual": 0.4, "kept": 0.5, "first": 200}
    fixed = {"N": 10**5, "gamma": 0.2, "beta": Schedule({0: usual, 15: usual * kept})}
    initial = {S: N - first, I: first}
    cases = SIR.sample(initial, fixed | truth, 40, runs=1, seed=3, incidence={"new": "infection"})
    path = if2(
        SIR,
        cases["new"][0],
        reports=Reports("infection", dispersion=100),
        estimate={usual: "log", kept: "logit", first: "log"},
        initial=initial,
        parameters=fixed | {"usual": 0.3, "kept": 0.8, "first": 80},
        iterations=30,
        halving=10,
        particles=particles,
        seed=4,
        engine=engine,
    )
    assert path.iloc[-1][["usual", "kept"]].tolist() == pytest.approx([0.4, 0.5], rel=0.06)
    assert path["first"].iloc[-1] == pytest.approx(200, rel=0.25)
    assert path["log-likelihood"].iloc[-1] > path["log-likelihood"].iloc[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimate": {"beta": "logit"}}, "beta starts at 1.2"),
        ({"estimate": {"beta": "linear"}}, "Unknown scale"),
        ({"estimate": {"mu": "log"}}, "Unknown parameter 'mu'"),
        ({"parameters": TINY["parameters"] | {"beta": Schedule({0: 1})}}, "plain number"),
        ({"reports": "infection"}, "how the data arise"),
        ({"reports": Reports("infection", dispersion=0)}, "dispersion is 0"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        if2(SIR, SEEN, **{"reports": REPORTS, "estimate": {"beta": "log"}, **TINY} | change)


def test_if2_skips_only_the_draws_that_the_reports_cannot_see():
    def drawn(*watched):
        inputs = county.setup("Bergen", stored_fits()[0].values)
        inputs["parameters"].pop("k")
        chain = build_chain(prepare(county.model, times=np.arange(3.0), **inputs), 6)
        return {chain.problem.names[x.source] for x in replace(chain, watched={*watched}).exits}

    carriers = {"S", "E", "I_A", "I_P", "I_M", "I_S"}
    assert drawn("S") == carriers and drawn("D") == carriers | {"H_D"}
    assert drawn("R") == carriers | {"H_R"}


@pytest.mark.parametrize("count", [0, 1, 2, 7, 40, 41, 5000])
def test_a_swarm_is_weighed_by_the_negative_binomial(count):
    means = np.array([0, 1e-3, 0.3, 12, 4000, 1e7])
    assert log_probabilities(count, means, None) == pytest.approx(
        stats.poisson.logpmf(count, means)
    )
    for size in (0.01, 3, np.geomspace(1e7, 1e-3, 6), np.geomspace(0.1, 1e6, 6)):
        exact = stats.nbinom.logpmf(count, size, size / (size + means))
        assert log_probabilities(count, means, size) == pytest.approx(exact, rel=1e-5, abs=1e-6)
