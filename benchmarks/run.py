"""Run every benchmark, or those named: python benchmarks/run.py start_up intake"""

from __future__ import annotations

import os
import platform
import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    folder = Path(__file__).parent
    names = sys.argv[1:] or sorted({f.stem for f in folder.glob("*.py")} - {"run", "measure"})
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names:
        print(f"\n{name}", flush=True)
        subprocess.run([sys.executable, folder / f"{name}.py"], check=True)
