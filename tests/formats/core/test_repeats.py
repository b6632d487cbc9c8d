"""A matrix beside another one counts as read only if it is the same network."""

import numpy as np
import pytest

from tests.support import random_network
from vnaformats.formats.core.repeats import agrees


@pytest.mark.parametrize("kind", "YZGH")
@pytest.mark.parametrize("z_ref", [[25, 75], [25 + 10j, 75 - 5j]])
def test_the_matrices_of_scikit_rf_agree_until_one_value_changes(kind, z_ref):
    skrf = pytest.importorskip("skrf")
    network = random_network(z_ref=z_ref)
    theirs = skrf.Network(f=network.frequency, f_unit="Hz", s=network.s, z0=network.z0)
    matrices = np.linalg.inv(theirs.h) if kind == "G" else getattr(theirs, kind.lower())
    assert agrees(network, kind, matrices)
    assert agrees(network.replace(data=matrices, kind=kind), "S", network.s)
    matrices[1, 0, 1] *= 1.01
    assert not agrees(network, kind, matrices)
