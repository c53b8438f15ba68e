"""The same models in the tools that users would otherwise pick."""
