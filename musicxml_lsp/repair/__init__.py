"""Finds the fixes for a finding, says how likely each is to be right, and applies them.

The fixes for one finding go through these steps.

1. `finder.py` asks the finding's rule for its fixes. For a rule about rhythm it asks the search in `rhythm/`.
2. `trial.py` makes each fix for a moment, and checks whether the finding goes and whether new ones come.
3. `guarding.py` compares the score before and after the fix, and refuses one that changes more than its kind permits.
4. `rivals.py` shares the confidence among the fixes that are left. The odds of a rule's fix are those of its kind,
   which `measured.py` looks up, and the search brings its own.
5. `circumstances.py` lowers that confidence where the measure, or by `condition.py` the whole score, looks misread.
6. `ranking.py` adds the fix for the finding's whole habit (`habits.py`), and the one for a length that a person has
   just typed (`typed.py`). It is the way in for editors and reports.

`rounds/` repairs a whole score: it takes the first fix of each finding that is safe or confident, makes it with
`applying.py`, and notes its changes in the `ledger.py`. `whole/` does the same for MEI and **kern, which are read
anew for each trial. `suppressing.py` has the fix that only silences a finding.
"""
