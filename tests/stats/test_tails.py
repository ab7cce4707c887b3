import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from validator.base.errors import FitError
from validator.stats import gpd
from validator.stats.dependence import within_group_dependence
from validator.stats.gpd_fit_test import anderson_darling
from validator.stats.logistic import fit_logistic
from validator.stats.peaks_bootstrap import stratify
from validator.stats.quadratic_forms import weighted_chi_square_tail
from validator.stats.splines import NaturalSpline


@given(st.floats(-0.9, 2), st.floats(0.01, 0.999))
def test_quantile_and_residual_agree_with_scipy(shape, level):
    excess = gpd.excess_at(-np.log1p(-level), np.array([shape]), 2.0)
    assert excess[0] == approx(stats.genpareto.ppf(level, round(shape, 14), scale=2))
    assert gpd.residual_of(excess, shape, 2.0)[0] == approx(-np.log1p(-level))


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.6])
def test_the_fit_is_the_maximum_and_its_covariance_the_curvature(shape):
    rng = np.random.default_rng(1)
    x = np.column_stack([np.ones(800), rng.uniform(-1, 1, 800)])
    y = stats.genpareto.rvs(shape, scale=np.exp(0.4 * x[:, 1]), random_state=rng)

    def log_likelihood(b):
        xi = x @ b[:2]
        return stats.genpareto.logpdf(y, xi, scale=np.exp(x @ b[2:]) / (1 + xi)).sum()

    fit = gpd.fit_gpd(y, x, x)
    assert fit.log_likelihood == approx(log_likelihood(fit.coefficients))
    assert approx_fprime(fit.coefficients, log_likelihood, centered=True) == approx(0, abs=2e-3)
    curvature = approx_hess(fit.coefficients, log_likelihood, 1e-4)
    assert np.linalg.inv(fit.covariance) == approx(-curvature, rel=1e-3, abs=0.01)


def test_a_shape_at_its_boundary_is_an_error():
    with pytest.raises(FitError, match="boundary"):
        gpd.fit_gpd(np.random.default_rng(1).beta(3, 0.5, 200))


@pytest.mark.parametrize("shape", [-0.2, 0.4])
def test_anderson_darling_holds_its_size_with_estimated_parameters(shape):
    rng = np.random.default_rng(2)
    x = np.column_stack([np.ones(300), np.linspace(-1, 1, 300)])
    samples = stats.genpareto.rvs(shape, scale=np.exp(x[:, 1]), size=(400, 300), random_state=rng)
    p_values = [anderson_darling(gpd.fit_gpd(y, None, x), None, x).p_value for y in samples]
    assert 0.025 < np.mean(np.less(p_values, 0.05)) < 0.08
    assert np.median(p_values) == approx(0.5, abs=0.08)


@pytest.mark.parametrize("value", [0.5, 4, 12, 60])
def test_the_saddlepoint_is_near_the_chi_square(value):
    assert weighted_chi_square_tail(2 * value, np.full(4, 2.0)) == approx(
        stats.chi2.sf(value, 4), rel=0.04
    )


def test_a_natural_spline_keeps_a_line_straight_and_measures_roughness():
    spline, x = NaturalSpline(np.array([0.0, 1, 4, 5])), np.linspace(-3, 9, 12001)
    assert spline.basis(x) @ (2 * spline.knots + 1) == approx(2 * x + 1)
    values = np.array([1, -1, 3, 0])
    bend = np.gradient(np.gradient(spline.basis(x) @ values, x), x)
    assert values @ spline.roughness() @ values == approx(integrate.trapezoid(bend**2, x), rel=1e-3)


def test_weights_equal_repeated_rows():
    x = np.column_stack([np.ones(3), [0, 1, 3]])
    grouped = fit_logistic([1, 2, 3], x, [4, 4, 4])
    single = fit_logistic(
        np.tile(np.arange(4), 3) < np.repeat([1, 2, 3], 4), np.repeat(x, 4, axis=0)
    )
    assert grouped.coefficients == approx(single.coefficients)
    assert grouped.covariance == approx(single.covariance)


def test_group_dependence_is_the_analysis_of_variance():
    values = np.random.default_rng(3).normal(size=(8, 5))
    test = within_group_dependence(
        values.ravel(), np.ones(40), np.repeat(range(8), 5), np.ones((40, 1))
    )
    assert (test.statistic, test.p_value) == approx(tuple(stats.f_oneway(*values)))


@given(st.integers(0, 1000), st.floats(0.05, 0.9))
def test_no_stratum_is_thin(seed, share):
    rng = np.random.default_rng(seed)
    exceeds = rng.random(2000) < share
    strata = stratify([rng.integers(0, 20, 2000) * 1.0, rng.normal(size=2000)], exceeds)
    assert np.bincount(strata, exceeds).min() >= 50
