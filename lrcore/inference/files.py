"""Another address of `lrcore.files.read_table`, which programs rely on."""

from lrcore.files import read_table

__all__ = ["read_table"]
