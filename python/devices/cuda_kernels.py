"""Prints the kernels in ONNX Runtime's CUDA provider as JSON, with their element types, and needs no GPU.

    pip download --no-deps onnxruntime-gpu==VERSION
    python cuda_kernels.py WHEEL Add Gemm ... > kernels.json

Its registry can only be asked on a GPU, so this reads the names of the kernels' C++ classes from the library.
"""

from __future__ import annotations

import json
import re
import sys
import zipfile

TYPES = {b"f": "float32", b"i": "int32", b"l": "int64", b"b": "bool", b"h": "uint8"}
# Operators whose class has another name, and those whose one class serves every type that we use.
CLASSES = {"Identity": "IdentityOp", "Split": "Split_18", "FusedMatMul": "MatMul"}
UNTYPED = {"Identity", "Max", "Min", "Slice", "TopK"}


def types_of(library: bytes, operator: str) -> list[str] | str:
    name = CLASSES.get(operator, operator)
    word = f"{len(name)}{name}".encode()
    pattern = rb"N11onnxruntime4cuda(?:(?:21VariadicElementwiseOpINS0_)?24variadic_elementwise_ops)?"
    found = set(re.findall(pattern + word + rb"(E|I.)", library))
    if found and (b"E" in found or operator in UNTYPED):
        return "any"
    return sorted(TYPES[each[1:]] for each in found if each[1:] in TYPES)


def main() -> None:
    with zipfile.ZipFile(sys.argv[1]) as wheel:
        whole = wheel.read("onnxruntime/capi/libonnxruntime_providers_cuda.so")
    library = b" ".join(re.findall(rb"N11onnxruntime4cuda\w+", whole))
    version = sys.argv[1].split("onnxruntime_gpu-")[-1].split("-")[0]
    print(json.dumps({"version": version, "kernels": {name: types_of(library, name) for name in sys.argv[2:]}}))


if __name__ == "__main__":
    main()
