"""Series and where they come from: the catalogue, generators and users' files."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # type checkers cannot follow salad.core.moved
    from salad.data.generated import families  # noqa: F401
