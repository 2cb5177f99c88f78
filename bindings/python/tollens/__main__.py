"""Run a program that uses z3's Python interface, on Tollens.

usage: python -m tollens SCRIPT [ARGUMENT...]
       python -m tollens -m MODULE [ARGUMENT...]
"""

import os
import runpy
import sys


def main() -> None:
    match sys.argv[1:]:
        case ["-m", module, *arguments]:
            sys.argv = [module, *arguments]
            runpy.run_module(module, run_name="__main__", alter_sys=True)
        case [script, *_] if os.path.exists(script):
            sys.argv = sys.argv[1:]
            sys.path[0] = os.path.dirname(os.path.abspath(script))
            runpy.run_path(script, run_name="__main__")
        case ["-h" | "--help"]:
            print(__doc__, end="")
        case arguments:
            missing = "".join(f"error: there is no file {path}\n" for path in arguments[:1])
            print(missing + __doc__, end="", file=sys.stderr)
            sys.exit(2)


if __name__ == "__main__":
    main()
