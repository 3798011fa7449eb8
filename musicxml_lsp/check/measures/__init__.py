"""Checks a score measure by measure, and after an edit checks only the measures that the edit can reach.

Each measure of each part has a `Slot`, which keeps what was last found there. `CheckedScore` brings the slots up to
date in three stages.

1. A stale measure is checked by itself. It is laid out from the context in which the measure before it ended:
   divisions, meter, key and so on (`interpreting.py`). The rules' `check` hooks run on it, and the `Result` keeps their
   findings, a summary, and each rule's *digest*: the little that the rule needs to compare it with other measures
   (`running_rules.py`). If it now ends in another context, the next measure becomes stale too.
2. Time signatures and keys are judged over whole runs of measures, if a result that bears on them has changed
   (`meter_verdicts.py`, `key_verdicts.py`).
3. The rules' `across` hooks compare measures. They reach another measure only through a `SlotSite`, which notes the
   asking measure as a *watcher* of the other (`sites.py`). When a summary or a digest changes, its watchers are checked
   again. A question to all parts at once is a `Poll`, whose watchers are checked again when its outcome changes.

Say that a tie's stop is deleted in measure 8. Measure 8 is checked by itself, and ends in the same context, so
measure 9 is left alone. Its digest for ties has changed, so its watcher, measure 7, runs `across` again and reports
the tie.

A fix is tried by the same stages, with every change recorded and then undone (`CheckedScore.try_out`, `trials.py`).
"""
