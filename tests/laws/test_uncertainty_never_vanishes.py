"""Uncertainty never vanishes, cancels or moves in silence.

Every function that NumPy lets an array override is called with uncertain arrays, and with each of
its optional arguments by name and by position. The call either gives a LossWarning, or its result
and its arguments have the uncertainty that finite differences give.
"""

import cmath
import functools
import inspect
import io
import itertools
import math
import warnings
from typing import NamedTuple

import numpy as np
import numpy.fft
import numpy.linalg
import pytest
from numpy.testing import assert_allclose, assert_array_equal, overrides

import vnaformats as vf
from vnaformats.model.uncertainty import derivatives, propagated

STEP = 1e-6
SOURCE = vf.Input(b"the one input")


class Numbers(NamedTuple):
    """A recipe for an argument. Its numbers all move, each at its own rate, with one input."""

    seed: int
    shape: tuple
    dtype: type = float
    transposed: bool = False

    @functools.cache  # noqa: B019 - there are only a few recipes
    def drawn(self):
        rng = np.random.default_rng(self.seed)
        size = (2, *self.shape[:: -1 if self.transposed else 1])
        both = rng.uniform(0.2, 0.9, size) * rng.choice([1, 1, -1], size)
        if self.dtype is complex:
            both = both + 1j * rng.uniform(-0.9, 0.9, size)
        return both[0, ...], both[1, ...]

    def made(self, step):
        """Plain numbers at a value of the input, or an uncertain array for None."""
        values, rates = self.drawn()
        if step is None:
            jacobian = rates.ravel().view(float)[:, None]
            made = vf.UncertainArray(values, jacobian=jacobian, inputs=[SOURCE]).copy()
        else:
            made = np.array(values + step * rates)
        return made.T if self.transposed else made


# The shape, type and layout of the main arguments.
LAYOUTS = [((5,), float, False), ((3, 3), complex, True), ((2, 4, 3), float, True)]

# Values to try for an argument, by its name. Any other gets `ANYTHING`.
CHOICES = {
    "axis": [0, -1, (0, 2)],
    "order": ["F", "A", "K"],
    "dtype": [np.float32, complex],
    "mode": ["wrap", "clip"],
    "casting": ["unsafe"],
    "shape": [(-1,), (2, 3, 3)],
    "newshape": [(-1,)],
}
ANYTHING = [2, 0, True, False, Numbers(7, ())]
FILES = ("file", "fname")
FLAGS = ("condition", "mask", "where")
POSITIONS = ("indices", "ind", "obj", "repeats", "reps", "shift")


def made(argument, step):
    if isinstance(argument, Numbers):
        return argument.made(step)
    if type(argument) in (list, tuple):
        return type(argument)(made(one, step) for one in argument)
    return io.BytesIO() if argument is io.BytesIO else argument


def outcome(function, arguments, options, step):
    """The result of a call, followed by its arguments as they are afterwards."""
    given, named = made(arguments, step), made(list(options.values()), step)
    result = function(*given, **dict(zip(options, named, strict=True)))
    return list(leaves([result, given, named]))


def leaves(nested):
    if isinstance(nested, list | tuple):
        for one in nested:
            yield from leaves(one)
    else:
        yield nested


def is_valid(function, arguments, options):
    try:
        outcome(function, arguments, options, 0)
    except Exception:
        return False
    return True


def choices_for(name, seed, layout):
    like_the_first = Numbers(seed, *layout)
    if name in FILES:
        return [io.BytesIO]
    if name in FLAGS:
        return [like_the_first.made(0).real > 0.5]
    if name in POSITIONS:
        return [np.ones((1,) * len(layout[0]), int), 2]
    pair = [like_the_first, Numbers(seed + 10, *layout)]
    if name in ("arrays", "tup"):
        return [pair]
    return CHOICES.get(name) or [like_the_first, Numbers(seed, layout[0][-1:]), pair, *ANYTHING]


def parameters_of(function):
    try:
        known = inspect.signature(function)
    except ValueError:  # older versions of NumPy do not know those of their functions in C
        known = inspect.signature(propagated.SIGNATURES.get(function, lambda a, b=0, /: 0))
    return [one for one in known.parameters.values() if one.kind != one.VAR_KEYWORD]


def targets_for(function, arguments):
    """An array for `out`, unless NumPy itself ignores that argument, as `hfft` does."""
    first = outcome(function, arguments, {}, 0)[0]
    options = {"out": Numbers(5, np.shape(first), complex if np.iscomplexobj(first) else float)}
    if not is_valid(function, arguments, options):
        return []
    result, *_, target = outcome(function, arguments, options, 0)
    return [options["out"]] if result is target else []


def calls_of(function, layout):
    """A valid call with the required arguments, and then those with one argument more."""
    parameters = parameters_of(function)
    required = [p for p in parameters if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
    optional = parameters[len(required) :]
    if function is np.where:  # its two choices are optional, but only together
        required, optional = parameters, []
    choices = [choices_for(one.name, seed, layout) for seed, one in enumerate(required)]
    candidates = itertools.islice(itertools.product(*choices), 80)
    base = next((one for one in candidates if is_valid(function, one, {})), None)
    if base is None:
        return
    yield base, {}
    yield (), {one.name: value for one, value in zip(required, base, strict=True)}
    for count, one in enumerate(optional):
        skipped = [p.default for p in optional[:count] if p.kind < p.VAR_POSITIONAL]
        values = choices_for(one.name, 5, layout)
        if one.name == "out":
            values = targets_for(function, base)
        for value in values:
            yield base, {one.name: value}
            if one.kind <= one.VAR_POSITIONAL:
                yield (*base, *skipped, value), {}


def calls_of_ufunc(ufunc, layout):
    operands = tuple(Numbers(seed, *layout) for seed in range(ufunc.nin))
    target = Numbers(5, *layout[:2])
    yield ufunc, operands, {}
    yield ufunc, (*operands[:-1], Numbers(6, ())), {}
    yield ufunc, (*operands, target), {}
    yield ufunc, operands, {"out": target}
    yield ufunc, operands, {"out": target, "where": target.made(0).real > 0.5}
    for options in ({"order": "F"}, {"dtype": complex}):
        yield ufunc, operands, options
    if ufunc.signature or ufunc.nout > 1:
        return
    for method in (ufunc.reduce, ufunc.accumulate):
        yield method, operands[:1], {}
    yield ufunc.outer, operands, {}
    yield ufunc.at, (operands[0], [1, 1], *[Numbers(6, ())] * (ufunc.nin - 1)), {}


def is_propagated(function, arguments, options):
    """Whether the call kept the uncertainty. If it says so by giving no warning, it must have."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        got = outcome(function, arguments, options, None)
    is_reported = any(issubclass(one.category, vf.LossWarning) for one in caught)
    plain = [outcome(function, arguments, options, step) for step in (0, STEP, -STEP)]
    call = f"{function.__name__}{arguments} {options}"
    for ours, want, above, below in zip(got, *plain, strict=True):
        if np.asarray(want).dtype.kind not in "fc" or function is np.empty_like:
            continue
        if not isinstance(ours, vf.UncertainArray):
            if is_reported:
                continue
            ours = vf.UncertainArray(ours)
        assert_allclose(ours.values, want, rtol=1e-6, atol=1e-12, err_msg=call)
        if is_reported and not ours.std.any():
            continue
        rate = np.array((above - below) / (2 * STEP), ours.dtype).ravel().view(float)
        is_defined = np.isfinite(rate)
        ours = ours.jacobian.sum(axis=1)
        assert_allclose(ours[is_defined], rate[is_defined], rtol=1e-5, atol=1e-7, err_msg=call)
    return not is_reported


def name_of(function):
    return f"{getattr(function, '__module__', 'numpy')}.{function.__name__}"


# The others make an array, as `np.asarray` does, and can be overridden only through `like=`.
FUNCTIONS = [
    one
    for one in overrides.get_overridable_numpy_array_functions()
    if hasattr(one, "_implementation")
    and "like" not in [p.name for p in parameters_of(one)]
    and not one.__module__.endswith(("recfunctions", "char", "strings"))
]
UFUNCS = [one for one in overrides.get_overridable_numpy_ufuncs() if "d" in "".join(one.types)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("function", sorted(FUNCTIONS, key=name_of), ids=name_of)
def test_a_function_propagates_or_warns(function):
    calls = [call for layout in LAYOUTS for call in calls_of(function, layout)]
    kept = [is_propagated(function, *call) for call in calls if is_valid(function, *call)]
    assert any(kept) or function not in propagated.RULES


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("ufunc", sorted(UFUNCS, key=name_of), ids=name_of)
def test_a_ufunc_propagates_or_warns(ufunc):
    calls = [call for layout in LAYOUTS[:2] for call in calls_of_ufunc(ufunc, layout)]
    kept = [is_propagated(*call) for call in calls if is_valid(*call)]
    assert any(kept) or ufunc not in derivatives.SLOPES


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("function", sorted(FUNCTIONS, key=name_of), ids=name_of)
def test_no_change_to_a_result_reaches_a_network(function):
    values = Numbers(0, (1, 3, 3), complex).made(0)
    for std in (None, 0.01):
        network = vf.NetworkData([1e9], vf.UncertainArray(values.copy(), std=std))
        try:
            for result in leaves(function(network.data)):
                result[...] = 0
        except Exception:
            pass  # the function needs more arguments, or its result cannot be changed
        assert_array_equal(network.s, values)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "program",
    [
        "x.flatten('K')",
        "x.flatten('A')",
        "x.reshape(-1, order='A')",
        "x[:, ::-1].ravel('K')",
        "np.reshape(x, (4, 6), order='A')",
        "np.gradient(x, [0, 1, 3, 7], axis=1, edge_order=2)",
        "np.gradient(x, 2.0, [0, 1, 3, 7], 0.5)",
        "np.gradient(x, 2.0, 0.5, axis=(1, 0))",
        "np.average(x, (2, 0), y[:, 0].T)",
        "np.average(x, 1, y[0, :, 0], keepdims=True)",
        "np.dot(x, y.mT)",
        "np.unwrap(20 * x, axis=1)",
        "np.diff(x, 3, 1)",
        "np.where(x > y, 1j, y)",
        "np.full_like(1j * x, y[0, 0])",
    ],
)
def test_arguments_that_work_only_together_are_propagated(program):
    def function(x, y):
        return eval(program, {"np": np, "x": x, "y": y})

    assert is_propagated(function, [Numbers(seed, *LAYOUTS[2]) for seed in range(2)], {})


def run_on_a_result(program):
    """The program runs often enough for Python to specialise its instructions."""
    x = 2 * vf.UncertainArray([0.3, 0.1, 0.45], std=[0.01, 0.02, 0.03])
    names = {"np": np, "math": math, "cmath": cmath, "x": x, "plain": np.array([1.0, 2, 3])}
    if "pd." in program:
        names["pd"] = pytest.importorskip("pandas")
    code, warned = compile(program, "program", "exec"), set()
    for _ in range(20):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            exec(code, names)
        warned.add(any(one.category is vf.LossWarning for one in caught))
    return warned


@pytest.mark.parametrize(
    "program",
    [
        "plain[0] = x[0]",
        "plain[:2] = x[:2]",
        "plain.flat[0] = x[0]",
        "np.array([x, x])",
        "np.array([[x[0], 1], [0, x[1] if plain[0] else 0]], dtype=complex)",
        "np.array(\n    [abs(one) for one in x]\n)",
        "from numpy import array; array(list(x))",
        "np.sqrt([x[0], x[1]])",
        "plain * list(x)",
        "plain += [x[0], 1, 2]",
        "plain.dot(x)",
        "(\n    plain.copy()\n    .dot(x)\n)",
        "plain.fill(x[0])",
        "plain.put([0], x[0])",
        "math.sqrt(x[0])",
        "math.fsum(x)",
        "cmath.exp(1j * x[0])",
        "x.astype(int)",
        "x.std()",
        "x.flat[0]",
        "x.view()",
        "pd.Series(plain) * x",
    ],
)
def test_a_conversion_that_was_not_asked_for_warns(program):
    assert run_on_a_result(program) == {True}


@pytest.mark.parametrize(
    "program",
    [
        "np.asarray(x), np.array(x), np.array(x, complex), np.array(x[0]), np.float64(x[0])",
        "float(x[0]), complex(x[0]), list(map(float, x)), x.tolist(), '%g' % x[0], f'{x[0]:g}'",
        "math.sqrt(float(x[0])), math.isfinite(x[0]), math.isclose(x[0], 1), math.floor(x[0])",
        "np.array([float(x[0]), 1]), plain.dot(np.asarray(x)), plain * np.array(x)",
        "plain[0] = float(x[0])",
        "np.array([x - x, x - x]), (x - x).std(), x.astype(bool)",
        "np.testing.assert_allclose([x, x], [x, x])",
        "frame = pd.DataFrame({'a': x}); frame['b'] = x; pd.Series(x)",
    ],
)
def test_a_conversion_that_was_asked_for_or_loses_nothing_does_not_warn(program):
    assert run_on_a_result(program) == {False}


def test_an_array_of_objects_keeps_the_uncertainty():
    x = vf.UncertainArray([0.3, -0.1], std=[0.01, 0.02])
    assert_allclose(vf.UncertainArray(2 * np.array([x[1], x[0]], object)).std, [0.04, 0.02])


def test_matplotlib_draws_uncertain_values_without_a_warning():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    x = 2 * vf.UncertainArray([0.3, 0.1, 0.45], std=0.01)
    with warnings.catch_warnings():
        warnings.simplefilter("error", vf.LossWarning)
        axes.plot(x, list(x))
        axes.scatter(x, x, c=x)
        axes.errorbar([1, 2, 3], x, x.std)
        axes.bar([1, 2, 3], x)
        axes.axhline(x[0])
