"""Who a study is of."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Patient:
    """An unknown detail is empty."""

    name: str = ""
    id: str = ""
    born: str = ""  # as 1970-12-31
    sex: str = ""  # F, M or X
    indication: str = ""
    medication: str = ""
