"""The lace-conformance binary, and its trials as pytest tests."""

from ._binary import binary_path
from ._front import conformance

__all__ = ["binary_path", "conformance"]
