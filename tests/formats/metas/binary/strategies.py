from hypothesis import strategies as st

import vnaformats as vf

_low, _high, _positive = st.floats(-9, 0), st.floats(1, 9), st.floats(0.1, 9)
_samples = st.lists(_low, min_size=2, max_size=4)

distributions = st.one_of(
    st.sampled_from([vf.StandardNormal(), vf.StandardUniform()]),
    *(st.builds(kind, _low, _high) for kind in (vf.Normal, vf.Uniform, vf.Triangular, vf.ArcSine)),
    st.builds(vf.CurvilinearTrapezoid, _low, _high, st.floats(0, 0.5)),
    st.builds(vf.Trapezoidal, _low, _high, st.floats(0, 1)),
    st.builds(vf.Exponential, _positive),
    st.builds(vf.Gamma, _positive, _positive),
    st.builds(vf.ChiSquared, st.integers(1, 999)),
    st.builds(vf.StudentT, st.just(0.0) | _low, st.just(1.0) | _positive, _positive),
    st.builds(vf.StudentTFromSamples, _samples),
    st.builds(vf.RandomChoicesFromSamples, st.binary(max_size=4), _samples),
)
ids = st.binary(min_size=1, max_size=3) | st.just(b"i" * 130)
descriptions = st.text(max_size=4) | st.just("\N{MICRO SIGN}" * 70)
input_lists = st.lists(
    st.builds(vf.Input, ids, descriptions, distributions), max_size=4, unique_by=lambda one: one.id
)
