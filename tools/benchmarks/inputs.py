"""The benchmark's input files, generated from a fixed seed."""

from pathlib import Path

import h5py
import numpy as np
from scipy.sparse import csr_array

import vnaformats as vf

SHAPES = [(2, 100_001), (4, 20_001), (32, 1_001)]
_EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def read_network(path: Path) -> vf.NetworkData:
    data = vf.read(path)
    assert isinstance(data, vf.NetworkData)
    return data


def network(ports: int, points: int) -> vf.NetworkData:
    parts = np.random.default_rng(ports).uniform(-1, 1, (points, ports, ports, 2))
    return vf.NetworkData(1e7 + 1e5 * np.arange(points), parts.view(complex)[..., 0])


def touchstone(folder: Path, ports: int, points: int, style: str = "plain") -> Path:
    """As an instrument writes it: ten digits in exponent form. Our writer has no part in it."""
    data, lines = network(ports, points), ["! Benchmark", "# Hz S RI R 50"]
    if style == "HFSS":
        lines = ["! Touchstone file exported from HFSS", "!Data is not renormalized", "# Hz S RI"]
    remark = " ! a comment" if style == "comments" else ""
    matrices = data.data.values.swapaxes(1, 2) if ports == 2 else data.data.values
    rows = np.ascontiguousarray(matrices).view(float).reshape(points, -1, min(8, 2 * ports**2))
    layout = " ".join(["% .9e"] * rows.shape[2]) + remark
    for index, (frequency, block) in enumerate(zip(data.frequency, rows.tolist(), strict=True)):
        lines.append(f"{frequency:.9e} " + "\n".join(layout % tuple(row) for row in block))
        if style == "HFSS":
            lines.append("! Gamma         " + f" {index / 7:.13g} 3736.34654552359" * ports)
            lines.append("! Port Impedance" + f" {49 + 1 / (index + 3):.15g} -0.1120983247" * ports)
    path = folder / f"{style}-{points}.s{ports}p"
    path.write_text("\n".join([*lines, ""]), newline="\n")
    return path


def uncertain_network(points: int) -> vf.NetworkData:
    """Two ports, with 230 inputs for each frequency and 200 dependencies for each number."""
    rng, per_point, per_number = np.random.default_rng(0), 230, 200
    data = network(2, points)
    ids = rng.bytes(28 * per_point * points)
    texts = ["", "Noise floor", "Linearity", "Cable stability"]
    inputs = [
        vf.Input(ids[28 * n : 28 * n + 28], texts[n // 5 % 4]) for n in range(per_point * points)
    ]
    chosen = np.sort(rng.random((8 * points, per_point)).argsort(axis=1)[:, :per_number], axis=1)
    columns = (chosen + np.arange(8 * points)[:, None] // 8 * per_point).ravel()
    entries = rng.normal(size=len(columns)) * 1e-5, columns, np.arange(8 * points + 1) * per_number
    jacobian = csr_array(entries, shape=(8 * points, len(inputs)))
    return data.replace(data=vf.UncertainArray(data.data.values, jacobian=jacobian, inputs=inputs))


def with_covariance(points: int) -> vf.NetworkData:
    roots = np.random.default_rng(1).normal(size=(points, 8, 8)) * 1e-4
    data = network(2, points)
    return vf.NetworkData(data.frequency, data.data.values, covariance=roots @ roots.swapaxes(1, 2))


def a4m_log(folder: Path, records: int) -> Path:
    """The records of the example log, repeated until there are about that many."""
    example = _EXAMPLES / "A4M_STAT.DAT"
    content, path = example.read_bytes(), folder / f"{records}.dat"
    path.write_bytes(content * (records // len(vf.read(example, format="a4m").records)))
    return path


def capture(folder: Path, points: int) -> Path:
    """An oscilloscope capture of scaled int16 samples, as an IVI file."""

    def group(parent: h5py.Group, name: str, schema: str, **attributes: object) -> h5py.Group:
        made = parent.require_group(name)
        made.attrs.update(IviSchema=schema, **attributes)
        return made

    block = np.random.default_rng(0).integers(-2000, 2000, min(points, 1_000_000), np.int16)
    with h5py.File(path := folder / f"{points}.ivif", "w") as file:
        trace = group(group(file, "Bench", "IviDataGroup"), "Scope", "IviTrace")
        group(trace, "Independent/0", "IviRange", Start=0.0, Count=points, Step=1e-10)
        channel = group(trace, "Dependent/0", "IviExplicit")
        group(channel, "Scaling", "IviFunction", Function="Linear", Coeff=[0.0, 1e-3])
        samples = channel.create_dataset("Data", (points,), np.int16)
        for start in range(0, points, block.size):
            samples[start : start + block.size] = block
    return path
