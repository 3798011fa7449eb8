"""The work that the server hands to other processes: pictures, and the checks of closed scores."""
