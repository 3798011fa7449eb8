"""Prints the package's dependencies as a requirements file for pip."""

import argparse
import re
import tomllib
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lowest", action="store_true", help="pin each to its lower bound")
    parser.add_argument("--without", metavar="NAME", nargs="+", default=[], help="leave these out")
    parser.add_argument("--extra", metavar="NAME", nargs="+", default=[], help="add those of these extras")
    arguments = parser.parse_args()
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
    extras = (each for name in arguments.extra for each in project["project"]["optional-dependencies"][name])
    for requirement in (*project["project"]["dependencies"], *extras):
        if not (bounded := re.match(r"([\w.-]+)>=([\w.]+)[^;]*(;.*)?", requirement)):
            parser.error(f"{requirement} has no lower bound")
        name, lowest, marker = bounded.groups("")
        if name not in arguments.without:
            print(f"{name}=={lowest}{marker}" if arguments.lowest else requirement)


if __name__ == "__main__":
    main()
