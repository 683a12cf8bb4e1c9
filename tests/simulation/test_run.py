import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expn, lambertw

from epilib import ContactMatrix, Flow, Model, Schedule
from tests.examples import RATES, SEIR, SIR, START, I, N, R, S, beta, k, t

WAIT = sympy.Symbol("wait")


def test_the_table_has_a_row_a_day_and_a_column_a_compartment():
    run = SIR.simulate({S: 990, "I": 10}, RATES, days=160)
    assert list(run.columns) == ["S", "I", "R"]
    assert list(run.index) == list(range(161))
    assert run.iloc[0].tolist() == [990, 10, 0]


def test_dates_index_the_rows():
    assert SIR.simulate(START, RATES, 2, start="2020-02-28").index[-1] == pd.Timestamp("2020-03-01")


def test_si_follows_the_logistic_curve():
    run = SIR.simulate(START, RATES | {"gamma": 0}, 60)
    assert run["I"].to_numpy() == pytest.approx(
        1000 / (1 + 99 * np.exp(-0.3 * run.index)), rel=1e-7
    )


@given(R0=st.floats(0.2, 15), population=st.sampled_from([1, 1e3, 3e8]), latent=st.floats(0.01, 9))
def test_final_size_matches_lambert_w_and_people_are_conserved(R0, population, latent):
    rates = {"N": population, "beta": R0 / 5, "gamma": 0.2, "sigma": 1 / latent}
    run = SEIR.simulate({"S": 0.99 * population, "I": 0.01 * population}, rates, 2500)
    escaped = -lambertw(-0.99 * R0 * np.exp(-R0)).real / R0
    assert run["S"].iloc[-1] / population == pytest.approx(escaped, rel=1e-5)
    assert run.sum(axis=1).to_numpy() == pytest.approx(population, rel=1e-9)
    assert (run >= 0).all().all()


def test_incidence_counts_the_day_ending_at_each_row():
    counted = {"new": "infection", "recovered": SIR.flows[1], "both": list(SIR.flows)}
    run = SIR.simulate(START, RATES, 80, incidence=counted)
    assert run["new"].to_numpy() == pytest.approx(-run["S"].diff().fillna(0), abs=1e-6)
    assert run["recovered"].cumsum().to_numpy() == pytest.approx(run["R"], abs=1e-6)
    assert run["both"].to_numpy() == pytest.approx(run["new"] + run["recovered"], abs=1e-6)


def test_an_infection_far_below_one_person_rebounds_on_time():
    linear = Model([Flow(None, I, beta * I), Flow(I, None, 0.1 * I)])
    run = linear.simulate({"I": 1}, {"beta": Schedule({0: 0, 200: 0.2})}, 400)
    assert run["I"].iloc[-1] == pytest.approx(1, rel=1e-4)


def test_a_rate_may_stop_when_its_source_is_empty():
    pool = sympy.Symbol("pool")
    doses = Model([Flow(pool, R, sympy.Piecewise((100, pool > 0), (0, True)))])
    assert doses.simulate({pool: 1000}, {}, 20)["R"].iloc[-1] == pytest.approx(1000)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"initial": {"s": 990}}, "Unknown compartment 's'. Did you mean 'S'"),
        ({"initial": {"S": -1}}, "initial S is negative"),
        ({"initial": {"S": np.nan}}, "initial S is NaN"),
        ({"initial": {"S": 1, S: 2}}, "gives S twice"),
        ({"initial": [990, 10, 0]}, "`initial` must be a dict"),
        ({"parameters": RATES | {"gama": 1}}, "Unknown parameter 'gama'. Did you mean 'gamma'"),
        ({"parameters": {"N": 1000, "beta": 1}}, "No value for gamma"),
        ({"parameters": RATES | {"beta": -0.3}}, "beta is negative"),
        ({"parameters": RATES | {"beta": np.inf}}, "beta is inf"),
        ({"parameters": RATES | {"beta": None}}, "beta must be a number"),
        ({"parameters": RATES | {"N": 0}}, "rate of S → I.*NaN or infinite on day 0"),
        ({"parameters": RATES | {"beta": {0: 1}}}, "use Schedule"),
        ({"parameters": RATES | {"beta": S / N}}, "depends on the compartment S"),
        ({"days": 0}, "`days` must be a whole number"),
        ({"days": 1.5}, "`days` must be a whole number"),
        ({"start": "1 March"}, "`start` must be a date"),
        ({"incidence": {"x": "infections"}}, "Did you mean 'infection'"),
        ({"incidence": {"x": Flow(S, R, k)}}, "not a flow of this model"),
        ({"incidence": {"I": "infection"}}, "Two columns would be named I"),
        ({"outputs": {"x": k * N}}, "No value for k"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        SIR.simulate(**{"initial": START, "parameters": RATES, "days": 10} | change)


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        (Flow(S, R, k), r"S → R \(rate k\) drains S after it is empty, by day 6"),
        (Flow(S, R, (1 - k) * S), "rate of S → R.* is negative on day 0"),
        (Flow(None, S, k * S**2), "grows without limit"),
    ],
)
def test_an_impossible_flow_is_named(flow, message):
    with pytest.raises(ValueError, match=message):
        Model([flow]).simulate({"S": 10}, {"k": 2}, 10)


def test_a_failed_solve_is_an_error():
    chattering = Model([Flow(None, S, 1), Flow(S, R, sympy.Piecewise((2, S > 5), (0, True)))])
    with pytest.raises(ValueError, match="solver failed after day"):
        chattering.simulate({}, {}, 50)


@pytest.mark.parametrize("in_groups", [False, True])
@pytest.mark.parametrize(
    ("per_person", "total"),
    [
        (sympy.Piecewise((1 / WAIT, WAIT > 0), (0.1, True)), 1),
        (sympy.Min(0.1, 1000 / R), 1),
        (sympy.exp(-1 / t), 10 * expn(2, 0.1)),
        (1 / (1 + (t / 1.5) ** 400), 1.5 * (np.pi / 400) / np.sin(np.pi / 400)),
    ],
)
def test_a_rate_may_pass_through_infinity_on_the_way_to_its_value(per_person, total, in_groups):
    model = Model([Flow(S, I, beta * S * I, infection=True), Flow(I, R, per_person * I)])
    if in_groups:
        model = model.stratify(ContactMatrix(np.eye(2), ["a", "b"], rows="person"), mixing=I)
    values = {"beta": 0} | ({"wait": 0} if per_person.has(WAIT) else {})
    left = model.simulate({"I": 100}, values, 10)["I"].iloc[-1]
    assert np.ravel(left) == pytest.approx(100 * np.exp(-total), rel=1e-6)


def test_a_function_that_gives_a_list_is_named():
    with pytest.raises(ValueError, match=r"Parameter beta gives \[1, 2\]"):
        SIR.simulate(START, RATES | {"beta": lambda day: [1, 2]}, 5)
