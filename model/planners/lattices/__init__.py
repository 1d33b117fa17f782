"""LP2, and LP1 without delays, in floats on arrays of beliefs, with no LP written out."""
