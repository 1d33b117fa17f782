"""Claims, and how each is judged: by its proof, and by properties that run the real code."""
