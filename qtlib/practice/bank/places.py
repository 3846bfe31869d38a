"""Settings for stories about a queue. Released problems pick from this list, so it must stay."""

from typing import NamedTuple


class Place(NamedTuple):
    """`minutes` are believable mean services.

    Every noun here takes "a". Customers and servers add an s in the plural.
    """

    name: str
    customer: str
    server: str
    service: str
    minutes: tuple[float, ...]


PLACES = (
    Place("a post office", "customer", "clerk", "transaction", (1.5, 2, 2.5, 3, 4, 5)),
    Place("a pharmacy", "patient", "pharmacist", "consultation", (2, 2.5, 3, 4, 5, 6)),
    Place("a help line", "caller", "technician", "call", (3, 4, 5, 6, 7.5, 10, 12)),
    Place("a car wash", "car", "bay", "wash", (4, 5, 6, 7.5, 10, 12)),
    Place("a border post", "traveller", "guard", "passport check", (0.5, 0.75, 1, 1.2, 1.5, 2)),
    Place("a walk-in clinic", "patient", "nurse", "check-up", (6, 7.5, 10, 12, 15)),
    Place("a railway station", "passenger", "ticket machine", "purchase", (0.75, 1, 1.2, 1.5, 2)),
    Place("a container port", "truck", "crane", "loading", (2, 3, 4, 5, 6)),
    Place("a library", "reader", "librarian", "loan", (1, 1.2, 1.5, 2, 2.5, 3)),
    Place("a bicycle shop", "cyclist", "mechanic", "repair", (6, 7.5, 10, 12, 15)),
)
