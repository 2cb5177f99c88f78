"""Importing this before z3 has z3's Python interface run on Tollens."""

import builtins
import ctypes
import sys
from pathlib import Path

if "z3.z3core" in sys.modules:
    raise ImportError("z3 has loaded its own library already: import tollens first")

_folder = Path(__file__).parent
# If the library were missing or broken, z3 would go on to load its own without a word.
ctypes.CDLL(str(next(_folder.glob("libz3.*"), _folder / "libz3")))
vars(builtins)["Z3_LIB_DIRS"] = [str(_folder)]
