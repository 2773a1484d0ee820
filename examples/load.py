"""Loads a recording and a sweep's result with NumPy.

chipweave tx --frames 10 --to sent
chipweave sweep --ebn0 0:2:8 --out curve.json
python3 examples/load.py sent.sigmf-meta curve.json
"""

import json
import sys
from pathlib import Path

import numpy as np

# For each datatype that chipweave writes: the type of a value, its zero and its full scale.
DATATYPES = {
    "cf32_le": ("<f4", 0, 1),
    "ci16_le": ("<i2", 0, 32768),
    "ci8": ("i1", 0, 128),
    "cu8": ("u1", 127.5, 128),
}


def load_recording(meta_path: Path) -> tuple[np.ndarray, dict]:
    """Returns complex samples with a column for each antenna, and the global metadata."""
    meta = json.loads(meta_path.read_bytes())["global"]
    dtype, zero, full_scale = DATATYPES[meta["core:datatype"]]
    values = np.fromfile(meta_path.with_suffix(".sigmf-data"), dtype).astype(np.float32)
    samples = ((values - zero) / full_scale).view(np.complex64)
    return samples.reshape(-1, meta.get("core:num_channels", 1)), meta


def load_curve(path: Path) -> dict[str, np.ndarray]:
    """Returns an array for each field. The BER is NaN where no error was seen."""
    points = json.loads(path.read_bytes())["points"]
    fields = ["ebn0Db", "ber", "berLow", "berHigh"]
    return {field: np.array([point[field] for point in points], float) for field in fields}


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    samples, meta = load_recording(Path(sys.argv[1]))
    power_db = 10 * np.log10(np.mean(np.abs(samples) ** 2))
    profile = meta["chipweave:setup"]["profile"]
    print(f"{profile}: {len(samples)} samples at {meta['core:sample_rate']} Hz, {power_db:.1f} dB of full scale")
    for ebn0_db, ber, low, high in zip(*load_curve(Path(sys.argv[2])).values()):
        print(f"{ebn0_db:g} dB: BER {ber:.3e}, from {low:.3e} to {high:.3e}")
