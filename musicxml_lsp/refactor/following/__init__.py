"""What follows an edit by itself: ties, accidentals, signs, figures, frets, marks and repeat signs."""
