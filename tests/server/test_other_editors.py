"""Real editors, set up with the very text of docs/editors.md."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.scores import score
from tests.server.editor import PATIENCE

MANUAL = (Path(__file__).parents[2] / "docs" / "editors.md").read_text(encoding="utf-8")
WRONG = score("d4 2/4 C5:6:quarter D5:4:quarter")
RIGHT = score("d4 2/4 C5:4:quarter D5:4:quarter")
TWICE_WRONG = score("d4 1/4 C5:6:quarter | D5:7:quarter")

NEOVIM = """
local function wait(what, condition)
  assert(vim.wait(PATIENCE * 1000, condition, 20), "Timed out waiting for " .. what)
end
local ok, problem = pcall(function()
  wait("a diagnostic", function() return #vim.diagnostic.get(0) > 0 end)
  local found = vim.diagnostic.get(0)[1]
  local seen = { code = found.code, line = found.lnum, filetype = vim.bo.filetype }
  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  STEPS
  wait("the diagnostic to go", function() return #vim.diagnostic.get(0) == 0 end)
  vim.cmd("write")
  vim.fn.writefile({ vim.fn.json_encode(seen) }, "seen.json")
end)
if not ok then io.stderr:write(problem) end
vim.cmd(ok and "qall" or "cquit")
"""
NEOVIM_FIRST_FIX = """
  vim.ui.select = function(items, _, choose) choose(items[1], 1) end
  vim.lsp.buf.code_action()
"""
NEOVIM_FIX_ALL = """
  vim.lsp.set_log_level("info")
  vim.ui.select = function(items, options, choose)
    choose(vim.tbl_filter(function(item) return options.format_item(item):find("Fix all") end, items)[1])
  end
  vim.lsp.buf.code_action()
  wait("the list", function()
    seen.log = table.concat(vim.fn.readfile(vim.lsp.get_log_path()))
    return seen.log:find("Fixed 2 findings")
  end)
"""

EMACS = """
(defun wait-for (what condition)
  (let ((deadline (+ (float-time) PATIENCE)))
    (while (not (funcall condition))
      (when (> (float-time) deadline) (error "Timed out waiting for %s" what))
      (accept-process-output nil 0.05))))
(find-file "song.musicxml")
;; Batch mode has no command loop and shows no buffer, and Eglot and Flymake wait for those.
(run-hooks 'post-command-hook)
(wait-for "the server" #'eglot-current-server)
(wait-for "a diagnostic" (lambda () (flymake-start) (flymake-diagnostics)))
(let ((found (car (flymake-diagnostics))))
  (goto-char (flymake-diagnostic-beg found))
  (write-region (json-encode `((text . ,(flymake-diagnostic-text found)) (line . ,(1- (line-number-at-pos)))))
                nil "seen.json")
  ;; Act as from the keyboard.
  (setq last-nonmenu-event ?a)
  STEPS)
(save-buffer)
(eglot-shutdown (eglot-current-server))
"""
EMACS_FIRST_FIX = """
  ;; The default is the preferred fix.
  (advice-add 'completing-read :override (lambda (&rest arguments) (nth 6 arguments)))
  (call-interactively #'eglot-code-actions)
"""
EMACS_FIX_ALL = """
  (advice-add 'completing-read :override (lambda (&rest _) "Fix all 2 duration-mismatch findings"))
  (call-interactively #'eglot-code-actions)
  ;; Batch mode is never idle, which is when Eglot sends a change. Saving sends it too.
  (save-buffer)
  (with-current-buffer (jsonrpc-events-buffer (eglot-current-server))
    (wait-for "the list" (lambda () (string-search "window/logMessage" (buffer-string))))
    (goto-char (point-max))
    (search-backward "window/logMessage")
    (re-search-backward "^(")
    (let ((log (plist-get (plist-get (read (current-buffer)) :params) :message)))
      (write-region (json-encode `((log . ,log))) nil "seen.json")))
"""


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.M | re.S)


def edit_in(folder, command, song=WRONG, **files):
    """What the editor saw, and the score as it left it."""
    (folder / "song.musicxml").write_text(song)
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text.replace("PATIENCE", str(PATIENCE)))
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    environment |= {
        "HOME": str(folder),
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }
    run = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=3 * PATIENCE,
    )
    assert run.returncode == 0, run.stderr
    return json.loads((folder / "seen.json").read_text()), (folder / "song.musicxml").read_text()


def succeeds(*command):
    return bool(shutil.which(command[0])) and not subprocess.run(command, capture_output=True).returncode


WRONG_LINE = WRONG[: WRONG.index("<duration>6")].count("\n")


def in_neovim(folder, steps, song=WRONG):
    if not shutil.which("nvim"):
        pytest.skip("Neovim is not installed: nvim is not on PATH")
    current, older = blocks("lua")
    version = subprocess.run(["nvim", "--version"], capture_output=True, text=True).stdout
    is_current = tuple(map(int, re.search(r"v(\d+)\.(\d+)", version).groups())) >= (0, 11)
    command = [
        "nvim",
        "--headless",
        "-n",
        "-i",
        "NONE",
        "-u",
        "init.lua",
        "song.musicxml",
        "-c",
        "luafile user.lua",
    ]
    setup = current if is_current else older
    return edit_in(folder, command, song, init_lua=setup, user_lua=NEOVIM.replace("STEPS", steps))


def test_neovim_shows_a_diagnostic_and_applies_its_fix(tmp_path):
    seen, saved = in_neovim(tmp_path, NEOVIM_FIRST_FIX)
    assert seen == {"code": "duration-mismatch", "line": WRONG_LINE, "filetype": "xml"}
    assert saved == RIGHT


def in_emacs(folder, steps, song=WRONG):
    emacs = ["emacs", "--batch", "-f", "package-initialize"]
    if not succeeds(*emacs, "-l", "eglot"):
        pytest.skip("Emacs with Eglot is not installed")
    (setup,) = blocks("elisp")
    command = [*emacs, "-l", "init.el", "-l", "user.el"]
    return edit_in(folder, command, song, init_el=setup, user_el=EMACS.replace("STEPS", steps))


def test_emacs_shows_a_diagnostic_and_applies_its_fix(tmp_path):
    seen, saved = in_emacs(tmp_path, EMACS_FIRST_FIX)
    assert "A quarter lasts 4 here" in seen["text"]
    assert seen["line"] == WRONG_LINE
    assert saved == RIGHT


@pytest.mark.parametrize(
    ("edit", "steps"), [(in_neovim, NEOVIM_FIX_ALL), (in_emacs, EMACS_FIX_ALL)], ids=["neovim", "emacs"]
)
def test_the_list_of_a_fix_all_is_where_the_manual_says(tmp_path, edit, steps):
    seen, saved = edit(tmp_path, steps, TWICE_WRONG)
    assert "Set the duration of D5 on beat 1 to 4 [duration-mismatch" in seen["log"]
    assert saved == score("d4 1/4 C5:4:quarter | D5:4:quarter")


def test_the_set_up_for_helix_is_toml_that_names_its_own_server():
    (setup,) = map(tomllib.loads, blocks("toml"))
    assert setup["language"][0]["language-servers"] == list(setup["language-server"])
