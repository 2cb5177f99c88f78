"""Just enough SMT-LIB for the scripts here: tokens, commands and answers."""

import re

TOKEN = re.compile(r';[^\n]*|"(?:[^"]|"")*"|\|[^|]*\||[()]|[^\s()";|]+')
ANSWER = re.compile(r"^(sat|unsat|unknown)\s*$", re.MULTILINE)

Command = list[str]


def commands(text: str) -> list[Command]:
    """Each top-level s-expression as its tokens."""
    found: list[Command] = []
    depth = 0
    for token in TOKEN.findall(text):
        if token.startswith(";"):
            continue
        if depth == 0:
            found.append([])
        found[-1].append(token)
        depth += (token == "(") - (token == ")")
    return [command for command in found if len(command) > 2]


def text(script: list[Command]) -> str:
    return "".join(" ".join(command) + "\n" for command in script)


def answers(output: str) -> list[str]:
    return ANSWER.findall(output)


def contradict(first: list[str], second: list[str]) -> bool:
    return any({a, b} == {"sat", "unsat"} for a, b in zip(first, second, strict=False))
