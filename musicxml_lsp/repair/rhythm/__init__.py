"""Searches for what has gone wrong in a measure's rhythm. `proposals.proposals` is the way in.

Take a voice in 4/4 that holds a dotted quarter and three quarters, and so is an eighth too long.

1. `faulty_measure.py` turns the measure into a draft, and cuts that into *lines*: notes that follow one another with no
   backup between them. For each line that is wrong, a `FaultyLine` says how long it should be.
2. Each *cause* in `causes/` knows one thing that goes wrong, and yields a `Correction` wherever it could have happened:
   remove this dot, make that quarter an eighth. `search.py` combines corrections into `Candidate`s, which are versions
   of the line that have the right length and no contradiction.
3. Each *witness* in `witnesses/` describes every candidate in numbers: do its notes keep to the beats, does another
   part have its rhythm? `evidence/` gathers what they need from the page and from the other measures.
4. `judging.py` adds up the weights of a candidate's causes and of what the witnesses saw (`weights.toml`), and turns
   the sums into chances. Some chance is left for "none of these", the more so the more garbled the passage is.
5. `proposals.py` joins the best candidates of all faulty lines into fixes for the measure, and adds those that change
   no note, such as splitting the measure (`whole_measure.py`).

The search never sees XML. The writer turns the chosen draft into edits, and `repair/` then tries and guards the fix.
"""
