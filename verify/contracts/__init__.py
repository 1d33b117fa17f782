"""What a user claims of a transformation: bounds, premises, shapes, and how they compose."""
