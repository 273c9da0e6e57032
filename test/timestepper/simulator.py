"""The map of simulator.c on text streams. Usage: simulator.py FAULT PID_FILE [WORD]"""

import os
import subprocess
import sys
import time

fault, pid_file = sys.argv[1:3]
for call, line in enumerate(sys.stdin):
    _n, _m, p, *x = map(float, line.split())
    x = [v / 2 + p / (i + 1) - v * v / 10 for i, v in enumerate(x)]
    if call == 3:
        helper = subprocess.Popen(["sleep", "60"])
        with open(pid_file + ".new", "w") as file:
            print(os.getpid(), helper.pid, file=file)
        print("trouble:", *sys.argv[3:], file=sys.stderr, flush=True)
        os.rename(pid_file + ".new", pid_file)
    if call >= 3:
        if fault == "exit":
            sys.exit(3)
        if fault == "hang":
            time.sleep(60)
        x = {"nan": [float("nan")] * len(x), "short": x[1:]}.get(fault, x)
    print(*(("%.17E" % v).replace("E", "D") for v in x), sep=", ", flush=True)
