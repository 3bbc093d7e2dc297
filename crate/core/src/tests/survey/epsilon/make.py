"""Writes vectors.json: the epsilon that OpenDP and dp-accounting give for counts that each change by 1.

    pip install opendp dp-accounting && python make.py > vectors.json
"""

import json

import dp_accounting
import numpy
import opendp.prelude as dp
from dp_accounting.pld import privacy_loss_distribution

DELTA = 1e-7
dp.enable_features("contrib")


def vector(counts: int, sigma: int) -> dict[str, float]:
    space = dp.vector_domain(dp.atom_domain(T=int)), dp.l2_distance(T=float)
    profile = dp.c.make_zCDP_to_approxDP(dp.m.make_gaussian(*space, float(sigma))).map(counts**0.5)
    renyi = dp_accounting.rdp.RdpAccountant(list(1 + numpy.geomspace(0.01, 1e4, 4000)))
    renyi.compose(dp_accounting.GaussianDpEvent(sigma), counts)
    losses = privacy_loss_distribution.from_discrete_gaussian_mechanism(sigma, value_discretization_interval=1e-5)
    return {
        "counts": counts,
        "sigma": sigma,
        "opendp_zcdp": profile.epsilon(DELTA),
        "dp_accounting_rdp": float(renyi.get_epsilon(DELTA)),
        "dp_accounting_pld": float(losses.self_compose(counts).get_epsilon_for_delta(DELTA)),
    }


lines = [json.dumps(vector(counts, sigma)) for counts in (1, 2, 8, 30) for sigma in (2, 4, 8, 15, 50, 200)]
print("[\n  " + ",\n  ".join(lines) + "\n]")
