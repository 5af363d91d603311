"""The populations under the modern operators, with effort that follows what pays."""
