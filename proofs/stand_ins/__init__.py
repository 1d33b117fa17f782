"""What a transformation's own code is given in a proof, in place of a policy and its clock."""
