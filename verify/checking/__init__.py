"""The search for a counterexample to a contract. It only proposes: `counterexamples` confirms."""
