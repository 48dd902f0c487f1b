"""Find every efficient sequence of projects.

The names in `__all__` are the public interface, and later releases keep them working. Every
submodule is private and may change without notice.
"""
