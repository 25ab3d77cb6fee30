"""The register of certificates: holdings, blocks and redemption."""
