"""Git repositories for tests."""

import os
import subprocess


def commit_all(folder="."):
    """Makes the folder a repository if it is none, and commits its files, whatever this machine's git settings are."""
    environment = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "--all"], ["commit", "--message", "Scores"]):
        subprocess.run([*git, *step], cwd=folder, env=environment, capture_output=True, check=True)
