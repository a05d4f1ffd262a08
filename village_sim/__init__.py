"""An agent-based simulator of an outbreak in an Olympic village."""

__version__ = "1.0.0"
