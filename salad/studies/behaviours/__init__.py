"""What a detector must do on an operator's ordinary day. docs/behaviours.md explains it."""
