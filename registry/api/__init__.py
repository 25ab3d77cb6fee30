"""The register's calls."""

from registry.api import certificates, holds

__all__ = ["certificates", "holds"]
