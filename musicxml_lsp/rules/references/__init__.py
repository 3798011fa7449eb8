"""The rule that holds a score against its references, and its fixes."""
