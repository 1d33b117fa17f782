"""The work of `banditproof verify`: choose the claims, and judge them on many cores."""
