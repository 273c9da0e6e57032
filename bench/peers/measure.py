"""Times one peer in this process. A peer is a function that loads its data and returns the work."""

import ctypes
import importlib
import json
import re
import statistics
import sys
import time


def read(path):
    with open(path) as file:
        return file.read()


def blas_kernel():
    for path in sorted(set(re.findall(r"/\S*openblas\S*\.so\S*", read("/proc/self/maps")))):
        for name in ["scipy_openblas_get_corename64_", "scipy_openblas_get_corename", "openblas_get_corename"]:
            function = getattr(ctypes.CDLL(path), name, None)
            if function:
                function.restype = ctypes.c_char_p
                return function().decode()
    return None


def plain(value):
    return {"re": value.real, "im": value.imag} if isinstance(value, complex) else value.tolist()


module, function, repeats = sys.argv[1:]
work = getattr(importlib.import_module(module), function)()
times, megabytes = [], None
while len(times) < int(repeats) and sum(times) < 6:
    start = time.perf_counter()
    answer = work()
    times.append(time.perf_counter() - start)
    megabytes = megabytes or int(re.search(r"VmHWM:\s*(\d+)", read("/proc/self/status"))[1]) / 1024
result = {"seconds": statistics.median(times), "megabytes": megabytes, "answer": answer, "kernel": blas_kernel()}
print(json.dumps(result, default=plain))
