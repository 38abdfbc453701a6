"""A refusal whose remedy a program can follow."""

from cavitygeo.errors import InputError


class LimitError(InputError):
    """`limit` is the nearest value of `key` that ends this refusal, written as the message writes it."""

    def __init__(self, message: str, key: str = "", limit: str = "") -> None:
        super().__init__(message)
        self.key, self.limit = key, limit
