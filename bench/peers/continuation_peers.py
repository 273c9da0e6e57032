"""AUTO-07p, run as the executable that it builds. Compiling and finding the Hopf point are not timed."""

import glob
import os
import shutil
import subprocess

AUTO = os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")

ROSSLER = """
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer ndim, icp(*), ijac
  double precision u(ndim), par(*), f(ndim), dfdu(ndim, ndim), dfdp(ndim, *)
  f = [-u(2) - u(3), u(1) + par(1)*u(2), 2 + u(3)*(u(1) - 4)]
  if (ijac == 0) return
  dfdu(1, :) = [0d0, -1d0, -1d0]
  dfdu(2, :) = [1d0, par(1), 0d0]
  dfdu(3, :) = [u(3), 0d0, u(1) - 4]
  if (ijac == 2) dfdp(:, 1) = [0d0, u(2), 0d0]
end
subroutine stpnt(ndim, u, par, t)
  integer ndim
  double precision u(ndim), par(*), t
  par(1) = 0
  u = [0d0, -0.5d0, 0.5d0]
end
""" + "".join(f"subroutine {name}\nend\n" for name in ["bcnd", "icnd", "fopt", "pvls"])

COMMON = """NDIM=3, NTST=50, NCOL=4, IAD=3, ISP=2, ILP=1, ISW=1, JAC=1, NPR=1000, IID=2, MXBF=0
EPSL=1e-8, EPSU=1e-8, EPSS=1e-6, DSMIN=1e-6, IADS=1, NPAR=12
"""


def run(constants):
    with open("fort.2", "w") as file:
        file.write(COMMON + constants + "\n")
    subprocess.run(["./rossler"], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    with open("fort.7") as file:
        return [line.split() for line in file if line.split()[0] != "0"]


def rossler():
    with open("rossler.f90", "w") as file:
        file.write(ROSSLER)
    objects = glob.glob(f"{AUTO}/lib/*.o")
    subprocess.run(["gfortran", "-O2", "-fopenmp", "rossler.f90", *objects, "-o", "rossler"], check=True)
    os.environ["OMP_NUM_THREADS"] = "1"  # Threads slow AUTO down on a problem this small.
    steady = run("IPS=1, IRS=0, ICP=[1], DS=0.01, DSMAX=0.01, NMX=40")
    label = next(row[3] for row in steady if row[2] == "3")
    shutil.copy("fort.8", "fort.3")

    def work():
        rows = run(f"IPS=2, IRS={label}, ICP=[1, 11], DS=0.04, DSMAX=0.04, NMX=100")
        doubling = next(float(row[4]) for row in rows if int(row[2]) % 10 == 7)
        return {"count": len(rows), "doubling": doubling, "last": float(rows[-1][4])}

    return work
