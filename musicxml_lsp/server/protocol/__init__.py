"""The protocol itself: messages, their life cycle, positions and markup. It knows no music."""
