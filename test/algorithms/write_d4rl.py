"""Writes the JSON arrays on stdin to an HDF5 file with the types of D4RL's own."""

import json
import sys

import h5py
import numpy as np

with h5py.File(sys.argv[1], "w") as file:
    for name, values in json.load(sys.stdin).items():
        dtype = bool if name in ("terminals", "timeouts") else np.float32
        file.create_dataset(name, data=np.array(values, dtype), compression="gzip")
