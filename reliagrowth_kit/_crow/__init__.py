"""The Crow-AMSAA fit, its bounds and its verdicts, which several models share."""
