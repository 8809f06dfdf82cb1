from tests.exchange.conftest import write

__all__ = ["write"]
