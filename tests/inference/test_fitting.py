import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import optimize, stats

from epilib import Flow, Model, Schedule
from epilib.common import progress
from epilib.display import plot_fit
from epilib.inference import fit, sobol_design
from epilib.simulation.counts import log_probability
from tests.examples import RATES, SIR, START, I, R, k

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TRUTH = SIR.simulate(START, RATES, 60, incidence={"new": "infection"})
RANGES = {"beta": (0.05, 3), "gamma": (0.01, 1)}
STEADY = Model([Flow(None, R, k, name="arrival")])
COUNTS = pd.Series(np.random.default_rng(0).poisson(20, 50), index=range(1, 51))


def fit_sir(data=TRUTH["I"], **options):
    defaults = {
        "observe": I,
        "estimate": RANGES,
        "initial": START,
        "parameters": RATES,
        "starts": 2,
    }
    return fit(SIR, data, **defaults | options)


@pytest.fixture(scope="module")
def steady():
    options = {"estimate": {k: (1, 99)}, "initial": {}, "parameters": {}, "starts": 1}
    return fit(STEADY, COUNTS, observe="arrival", loss="poisson", **options)


def test_exact_data_with_gaps_and_dates_give_back_the_parameters():
    data = TRUTH["I"].set_axis(pd.date_range("2020-03-01", periods=61)).iloc[::-3].copy()
    data.iloc[4] = np.nan
    result = fit_sir(data, start="2020-03-01")
    assert result.estimates == pytest.approx({"beta": 0.3, "gamma": 0.1}, rel=1e-5)
    assert result.converged and not result.at_bound and "Warning" not in repr(result)
    assert result.predict().to_numpy() == pytest.approx(TRUTH["I"], rel=1e-4)


def test_noisy_counts_give_back_the_parameters_and_the_dispersion():
    start, rates = {"S": 999_000, "I": 1000}, RATES | {"N": 1e6}
    mean = SIR.simulate(start, rates, 150, incidence={"new": "infection"})["new"]
    options = {"initial": start, "parameters": rates, "loss": "negative-binomial"}
    gains, dispersions = [], []
    for seed in range(10):
        counts = pd.Series(np.random.default_rng(seed).negative_binomial(10, 10 / (10 + mean)))
        result = fit_sir(counts, observe="infection", **options)
        assert result.estimates == pytest.approx({"beta": 0.3, "gamma": 0.1}, rel=0.1)
        gains.append(-log_probability(counts[1:], mean[1:], 10).sum() - result.misfit)
        dispersions.append(result.dispersion)
    # By Wilks' theorem, twice each gain over the truth is chi-squared with 3 degrees of freedom.
    low, high = stats.chi2.interval(0.99, 3 * len(gains))
    assert min(gains) > 0 and low < 2 * sum(gains) < high
    assert np.mean(dispersions) == pytest.approx(10, rel=0.15)


def test_a_poisson_rate_has_its_closed_form_estimate_and_profile(steady):
    assert steady.estimates["k"] == pytest.approx(COUNTS.mean(), rel=1e-4)
    expected = [-stats.poisson.logpmf(COUNTS, rate).sum() for rate in (22, 18)]
    assert steady.profile(k, [22, 18])["misfit"].tolist() == pytest.approx(expected)


def test_a_likelihood_interval_is_where_the_closed_form_falls_by_1_92(steady):
    def fall(rate):
        best, here = (stats.poisson.logpmf(COUNTS, x).sum() for x in (COUNTS.mean(), rate))
        return best - here - 1.9207

    ends = [optimize.brentq(fall, COUNTS.mean(), edge) for edge in (1, 99)]
    assert steady.table().iloc[0, :3].tolist() == pytest.approx([COUNTS.mean(), *ends], rel=1e-3)


def test_the_intervals_of_a_straight_line_are_those_of_regression():
    times, first = np.arange(8), sympy.Symbol("first")
    data = pd.Series(50 + 3 * times + np.random.default_rng(1).normal(0, 2, 8))
    options = {"observe": R, "initial": {R: first}, "parameters": {}, "starts": 1}
    table = fit(STEADY, data, estimate={k: (1, 9), first: (0, 99)}, **options).table(0.9)
    line, errors = stats.linregress(times, data), stats.t.ppf(0.95, 6) * np.array([0, -1, 1])
    expected = [line.slope + errors * line.stderr, line.intercept + errors * line.intercept_stderr]
    assert table.iloc[:, :3].to_numpy() == pytest.approx(np.array(expected), rel=1e-3)
    narrow = fit(STEADY, data, estimate={k: (1, line.slope + 0.1), first: (0, 99)}, **options)
    assert narrow.table()["note"].tolist() == ["high set by the range", ""]


def test_a_fit_is_drawn_against_its_data():
    table = pd.DataFrame({"ill": TRUTH["I"][::20], "new": TRUTH["new"].rolling(7).sum()[7::7]})
    result = fit_sir(table, observe={"ill": I, "new": "infection"}, period=7, starts=1)
    ill, new = plot_fit(result)
    assert (new.get_title() or new.get_title("left"), new.get_ylabel()) == ("new", "Count per week")
    curve, points = (line.get_xydata() for line in new.lines)
    assert curve == pytest.approx(points, rel=1e-4)
    assert ill.lines[0].get_ydata().max() == pytest.approx(TRUTH["I"].max(), rel=0.01)
    with pytest.raises(ValueError, match="needs 2 axes"):
        plot_fit(result, ax=ill)


def test_bands_are_those_of_the_noise(steady):
    band = steady.bands(70, refits=20).iloc[1:].mean()
    expected = stats.poisson.ppf([0.025, 0.5, 0.975], COUNTS.mean())
    assert band.tolist() == pytest.approx(expected, abs=1)


def test_a_product_of_parameters_has_a_flat_profile():
    a, b = sympy.symbols("a b")
    with pytest.warns(UserWarning, match="equally well: a = .*, b = "):
        ranges = {a: (0.1, 9), b: (0.01, 9)}
        result = fit_sir(parameters=RATES | {"beta": a * b}, estimate=ranges)
    assert result.profile(a, [0.5, 1, 2])["b"].tolist() == pytest.approx([0.6, 0.3, 0.15], rel=1e-4)


def test_a_bound_and_non_convergence_are_reported():
    assert "beta is at the edge" in repr(fit_sir(estimate={"beta": (0.05, 0.2)}))
    with pytest.warns(UserWarning, match="did not converge"):
        assert "did not converge" in repr(fit_sir(most_steps=2))


@pytest.mark.parametrize(
    ("options", "idle"),
    [
        ({"initial": {"S": 1000}}, ["beta", "gamma"]),
        (
            {"parameters": RATES | {"beta": Schedule({0: 0.3, 99: k})}, "estimate": {k: (0, 1)}},
            ["k"],
        ),
    ],
)
def test_a_parameter_that_does_nothing_is_reported(options, idle):
    with pytest.warns(UserWarning, match="does not depend on") as caught:
        fit_sir(**options)
    assert [str(warning.message).split()[7] for warning in caught] == [f"{x}," for x in idle]


def test_early_growth_cannot_separate_infection_from_recovery():
    noisy = TRUTH["I"][:6] * np.random.default_rng(0).normal(1, 0.05, 6)
    with pytest.warns(UserWarning, match="equally well"):
        fit_sir(noisy, starts=1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("limits", [(0, 1), (0.04, 0.06), (0.049, 0.051)])
def test_a_ridge_is_found_whatever_the_ranges(limits, seed):
    a, b = sympy.symbols("a b")
    ridge = {"parameters": RATES | {"gamma": a + b}, "estimate": {a: limits, b: limits}}
    with pytest.warns(UserWarning, match="equally well"):
        fit_sir(**ridge, starts=1, seed=seed)


def test_a_small_estimate_in_a_wide_range_is_not_at_its_bound():
    result = fit_sir(initial={"S": 990, "I": k}, estimate={k: (0, 20_000)}, starts=1)
    assert result.estimates["k"] == pytest.approx(10) and not result.at_bound


def test_a_schedule_is_not_silently_replaced_by_its_estimate():
    with pytest.warns(UserWarning, match="beta is estimated as one number"):
        fit_sir(parameters=RATES | {"beta": Schedule({0: 0.3, 9: 0.1})}, starts=1)


def test_a_second_minimum_is_reported():
    a = sympy.Symbol("a", positive=True)
    with pytest.warns(UserWarning, match="equally well: a = (0.5|2) is as good as a = (0.5|2)"):
        fit_sir(parameters=RATES | {"beta": 0.12 * (a + 1 / a)}, estimate={a: (0.2, 5)})


def test_a_long_run_shows_progress(monkeypatch, capsys):
    monkeypatch.delenv(progress.QUIET, raising=False)
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    fit_sir()
    assert "Fitting" in capsys.readouterr().err


def test_the_negative_binomial_is_scipys():
    counts = np.arange(30)
    assert log_probability(counts, 7.0, 2.5) == pytest.approx(
        stats.nbinom.logpmf(counts, 2.5, 2.5 / 9.5)
    )


def test_a_sobol_design_is_balanced_and_can_be_extended():
    design = sobol_design({"a": (0, 16), "b": (-1, 1)}, 16, seed=3)
    assert sorted(design["a"].astype(int)) == list(range(16))
    assert design.head(5).equals(sobol_design({"a": (0, 16), "b": (-1, 1)}, 5, seed=3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"data": [1, 2]}, "must be a pandas Series"),
        ({"data": pd.Series([1, 2], pd.date_range("2020-01-01", periods=2))}, "Give start="),
        ({"data": pd.Series([1, 2, 3], [-1, 1, 2])}, "day -1 is before day 0"),
        ({"data": pd.Series([1, 2, 3], [1, 1, 2])}, "day 1 appears twice"),
        ({"data": pd.Series([0, 3, -2]), "loss": "poisson"}, "day 2 is negative"),
        ({"loss": "poisson"}, "not a whole number"),
        ({"observe": "infection"}, "Start the model at least a day earlier"),
        ({"data": pd.Series({3: 1})}, "cannot fix 2 parameters"),
        ({"estimate": {"bta": (0, 1)}}, "Did you mean 'beta'"),
        ({"estimate": {"beta": 0.3}}, "needs a range"),
        ({"estimate": {"beta": (1, 0)}}, "lower end first"),
        ({"loss": "gaussian"}, "Unknown loss"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        fit_sir(**options)
