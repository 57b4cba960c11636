"""The reduced Helmholtz energy α(δ, τ), its derivatives to third order, and the properties that follow."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from media._helmholtz._layout import Packed, inner
from media._jit import compiled
from media._medium import FloatArray

# Sums may be reordered, which lets the loop over the terms run in vector registers. NaN keeps its meaning.
_REORDER = {"reassoc", "contract", "nsz"}
_vectorised = compiled(fastmath=_REORDER, no_cpython_wrapper=True)
_inlined = compiled(fastmath=_REORDER, forceinline=True, no_cpython_wrapper=True)

_LN2 = math.log(2)
_TAYLOR = tuple(1 / math.factorial(order) for order in range(13, -1, -1))
#: The exponent below which a non-analytic term is lost in rounding, even in its third derivatives.
_NEGLIGIBLE = -50.0
#: The non-analytic terms are singular at δ = 1 and τ = 1, and are evaluated this far away.
_NUDGE = 2e-15


class Derivatives(NamedTuple):
    """α and its derivatives, each times its variables: ``ddt`` is δ² τ ∂³α/∂δ²∂τ."""

    value: Any
    d: Any
    t: Any
    dd: Any
    dt: Any
    tt: Any
    ddd: Any
    ddt: Any
    dtt: Any
    ttt: Any


class Point(NamedTuple):
    """The homogeneous fluid at one T and ρ; ``p_T`` is (∂p/∂T)_ρ and ``p_rho`` is (∂p/∂ρ)_T."""

    p: Any
    h: Any
    s: Any
    p_T: Any
    p_rho: Any
    cv: Any


@_inlined
def _exp(x: float) -> float:
    """exp(x) to rounding, in plain arithmetic: a loop that calls the library is not vectorised."""
    x = x if x > -300.0 else -300.0
    x = x if x < 300.0 else 300.0
    twos = np.rint(x * (1 / _LN2))
    rest = x - twos * _LN2
    series = 0.0
    for coefficient in _TAYLOR:
        series = series * rest + coefficient
    return series * np.int64((np.int64(np.int32(twos)) + 1023) << 52).view(np.float64)


@_inlined
def _add_separable(
    total: Derivatives, term: float, d1: float, d2: float, d3: float, t1: float, t2: float, t3: float
) -> Derivatives:
    """Add a term exp(u(δ) + w(τ)), given δᵏ dᵏu/dδᵏ and τᵏ dᵏw/dτᵏ for k = 1, 2, 3."""
    d, dd = term * d1, term * (d1 * d1 + d2)
    tt = t1 * t1 + t2
    return Derivatives(
        total.value + term,
        total.d + d,
        total.t + term * t1,
        total.dd + dd,
        total.dt + d * t1,
        total.tt + term * tt,
        total.ddd + term * (d1 * (d1 * d1 + 3 * d2) + d3),
        total.ddt + dd * t1,
        total.dtt + d * tt,
        total.ttt + term * (t1 * (tt + 2 * t2) + t3),
    )


_ZERO = Derivatives(*[0.0] * len(Derivatives._fields))


@_vectorised
def _common_terms(terms: Packed, delta: float, tau: float, log_delta: float, log_tau: float) -> Derivatives:
    total = _ZERO
    square = delta * delta
    for i in range(terms.count):
        d, t, order, eta, beta = terms.d[i], terms.t[i], terms.l[i], terms.eta[i], terms.beta[i]
        bits = np.int32(order)
        power = (delta if bits & 1 else 1.0) * (square if bits & 2 else 1.0)
        decay = terms.g[i] * power * (square * square if bits & 4 else 1.0)
        off_delta, off_tau = delta - terms.epsilon[i], tau - terms.gamma[i]
        exponent = (
            d * log_delta + t * log_tau - decay - eta * off_delta * off_delta - beta * off_tau * off_tau
        )
        decay_2 = decay * order * (order - 1)
        total = _add_separable(
            total,
            terms.n[i] * _exp(exponent),
            d - decay * order - 2 * eta * delta * off_delta,
            -d - decay_2 - 2 * eta * square,
            2 * d - decay_2 * (order - 2),
            t - 2 * beta * tau * off_tau,
            -t - 2 * beta * tau * tau,
            2 * t,
        )
    return total


@inner
def _add_rare_terms(total: Derivatives, terms: Packed, delta: float, tau: float) -> Derivatives:
    log_delta, log_tau = math.log(delta), math.log(tau)
    for i in range(terms.count):
        d, t, order, m, eta = terms.d[i], terms.t[i], terms.l[i], terms.m[i], terms.eta[i]
        decay = terms.g[i] * math.exp(order * log_delta)
        cooling = terms.k[i] * math.exp(m * log_tau)
        off_delta, off_tau = delta - terms.epsilon[i], tau - terms.gamma[i]
        width = terms.b[i] + terms.beta[i] * off_tau * off_tau
        bell = terms.bell[i] / width
        slope, bend = 2 * terms.beta[i] * tau * off_tau / width, 2 * terms.beta[i] * tau * tau / width
        exponent = d * log_delta + t * log_tau - decay - eta * off_delta * off_delta - cooling + bell
        total = _add_separable(
            total,
            terms.n[i] * math.exp(exponent),
            d - decay * order - 2 * eta * delta * off_delta,
            -d - decay * order * (order - 1) - 2 * eta * delta * delta,
            2 * d - decay * order * (order - 1) * (order - 2),
            t - cooling * m - bell * slope,
            -t - cooling * m * (m - 1) + bell * (2 * slope * slope - bend),
            2 * t - cooling * m * (m - 1) * (m - 2) + 6 * bell * slope * (bend - slope * slope),
        )
    return total


@inner
def _add_non_analytic_terms(total: Derivatives, terms: Packed, delta: float, tau: float) -> Derivatives:
    """n Δᵇ δ ψ of IAPWS-95, with Δ = θ² + B |δ - 1|²ᵃ and θ = 1 - τ + A |δ - 1|^(1/β)."""
    off_delta = delta - 1 if abs(delta - 1) > _NUDGE else _NUDGE
    off_tau = tau - 1 if abs(tau - 1) > _NUDGE else _NUDGE
    ratio = delta / off_delta
    log_off = np.nan
    for i in range(terms.count):
        C, D, b = terms.C[i], terms.D[i], terms.b[i]
        exponent = -C * off_delta * off_delta - D * off_tau * off_tau
        if exponent < _NEGLIGIBLE:
            continue
        if math.isnan(log_off):
            log_off = math.log(abs(off_delta))
        # The two powers of |δ - 1| and their reduced derivatives.
        k, m = 1 / terms.beta[i], 2 * terms.a[i]
        q, w = terms.A[i] * math.exp(k * log_off), terms.B[i] * math.exp(m * log_off)
        q1, w1 = q * k * ratio, w * m * ratio
        q2, w2 = q1 * (k - 1) * ratio, w1 * (m - 1) * ratio
        q3, w3 = q2 * (k - 2) * ratio, w2 * (m - 2) * ratio
        theta = q - off_tau
        distance = theta * theta + w
        # The reduced derivatives of Δ, over Δ.
        scale = 2 / distance
        d, t = (theta * q1 + w1 / 2) * scale, -theta * tau * scale
        dd, dt, tt = (q1 * q1 + theta * q2 + w2 / 2) * scale, -q1 * tau * scale, tau * tau * scale
        ddd, ddt = (3 * q1 * q2 + theta * q3 + w3 / 2) * scale, -q2 * tau * scale
        # The reduced derivatives of the term's logarithm, b ln Δ + ln δ + ln ψ.
        ddd = b * (ddd - d * (3 * dd - 2 * d * d)) + 2
        ddt = b * (ddt - dd * t - 2 * d * (dt - d * t))
        dtt = b * (-tt * d - 2 * t * (dt - d * t))
        ttt = b * t * (2 * t * t - 3 * tt)
        dd = b * (dd - d * d) - 1 - 2 * C * delta * delta
        dt = b * (dt - d * t)
        tt = b * (tt - t * t) - 2 * D * tau * tau
        d = b * d + 1 - 2 * C * delta * off_delta
        t = b * t - 2 * D * tau * off_tau
        term = terms.n[i] * delta * math.exp(exponent + b * math.log(distance))
        part = _add_separable(total, term, d, dd, ddd, t, tt, ttt)
        total = Derivatives(
            part.value,
            part.d,
            part.t,
            part.dd,
            part.dt + term * dt,
            part.tt,
            part.ddd,
            part.ddt + term * (ddt + 2 * d * dt),
            part.dtt + term * (dtt + 2 * t * dt),
            part.ttt,
        )
    return total


@inner
def _parts(equation: Packed, T: float, rho: float) -> tuple[Derivatives, Derivatives]:
    """The ideal and the residual part."""
    delta, tau = rho / equation.rho_reducing, equation.T_reducing / T
    log_delta, log_tau = math.log(delta), math.log(tau)
    residual = _common_terms(equation.common, delta, tau, log_delta, log_tau)
    if equation.rare.count:
        residual = _add_rare_terms(residual, equation.rare, delta, tau)
    if equation.non_analytic.count:
        residual = _add_non_analytic_terms(residual, equation.non_analytic, delta, tau)

    mixed = equation.tau_log_tau * tau
    value = log_delta + equation.constant + equation.linear * tau + (equation.log_tau + mixed) * log_tau
    t = equation.linear * tau + equation.log_tau + mixed * (log_tau + 1)
    tt, ttt = mixed - equation.log_tau, 2 * equation.log_tau - mixed
    powers, modes = equation.ideal_power, equation.einstein
    for i in range(powers.count):
        k = powers.t[i]
        term = powers.n[i] * math.exp(k * log_tau)
        value += term
        t += term * k
        tt += term * k * (k - 1)
        ttt += term * k * (k - 1) * (k - 2)
    for i in range(modes.count):
        n, exponent = modes.n[i], modes.theta[i] * tau
        excited = modes.d[i] * math.exp(exponent)
        share = excited / (modes.c[i] + excited)
        value += n * math.log(modes.c[i] + excited)
        t += n * exponent * share
        curvature = n * exponent * exponent * share * (1 - share)
        tt += curvature
        ttt += curvature * exponent * (1 - 2 * share)
    return Derivatives(value, 1.0, t, -1.0, 0.0, tt, 2.0, 0.0, 0.0, ttt), residual


@inner
def evaluate(equation: Packed, T: float, rho: float) -> Point:
    """Tables 5.2 and 5.3 of Thorade (2014)."""
    ideal, residual = _parts(equation, T, rho)
    R = equation.gas_constant
    compressibility, energy = 1 + residual.d, ideal.t + residual.t
    return Point(
        rho * R * T * compressibility,
        R * T * (compressibility + energy),
        R * (energy - ideal.value - residual.value),
        rho * R * (compressibility - residual.dt),
        R * T * (1 + 2 * residual.d + residual.dd),
        -R * (ideal.tt + residual.tt),
    )


@compiled
def fill_points(equations: Packed, T: FloatArray, rho: FloatArray, out: FloatArray) -> None:
    """One row of `out` for each field of `Point`."""
    for i in range(T.size):
        for field, value in enumerate(evaluate(equations[0], T[i], rho[i])):
            out[field, i] = value


@compiled
def fill_derivatives(
    equations: Packed, T: FloatArray, rho: FloatArray, ideal: FloatArray, residual: FloatArray
) -> None:
    """One row of `ideal` and of `residual` for each field of `Derivatives`."""
    for i in range(T.size):
        ideal_part, residual_part = _parts(equations[0], T[i], rho[i])
        for field in range(len(ideal_part)):
            ideal[field, i] = ideal_part[field]
            residual[field, i] = residual_part[field]


def points(equations: Packed, T: FloatArray, rho: FloatArray) -> Point:
    """`evaluate` for flat arrays."""
    out = np.empty((len(Point._fields), T.size))
    fill_points(equations, _plain(T), _plain(rho), out)
    return Point(*out)


def derivatives(equations: Packed, T: FloatArray, rho: FloatArray) -> tuple[Derivatives, Derivatives]:
    """The ideal and the residual part for flat arrays."""
    ideal, residual = np.empty((2, len(Derivatives._fields), T.size))
    fill_derivatives(equations, _plain(T), _plain(rho), ideal, residual)
    return Derivatives(*ideal), Derivatives(*residual)


def _plain(values: FloatArray) -> FloatArray:
    """Any other kind of array would compile the kernels once more."""
    return np.require(values, np.float64, ["C", "W", "A"])
