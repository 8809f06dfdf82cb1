"""The fishtally web application. Of its Python names, only `estimate` is public."""

from surveys.library.entry import estimate

__all__ = ["estimate"]
__version__ = "0.1.0"
