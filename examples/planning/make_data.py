"""Make the planning guides' synthetic files: python examples/planning/make_data.py [FOLDER]"""

import csv
import datetime
import functools
import math
import random
import sys
from pathlib import Path

DEPOT = (48.31, 17.66)
TOWNS = {"north": (48.43, 17.62), "east": (48.33, 17.88), "south": (48.19, 17.7)}
TOWNS |= {"west": (48.29, 17.45)}
CUSTOMERS = 40
JOINED = {"C07": "2025-09-01", "C22": "2025-07-14", "C33": "2025-10-06", "C41": "2026-01-12"}
FORMER = ["C91", "C92"]
"""They are in the orders, but no longer in the customer list."""
BUSY = [1.3, 0.9, 0.8, 0.9, 1.2]
"""Monday to Friday. There are no deliveries at weekends."""
HOLIDAYS = {"2025-01-01", "2025-04-18", "2025-04-21", "2025-12-25", "2025-12-26"}
NOTES = {"C10": "Ring twice", "C19": "Back door"}

# Only random() gives the same numbers in every version of Python.
draw = random.Random(7).random


def between(low, high):
    return low + (high - low) * draw()


def make_customers():
    for k in range(CUSTOMERS):
        district = list(TOWNS)[k % len(TOWNS)]
        lat, lon = TOWNS[district]
        yield {
            "label": f"C{k + 1:02}",
            "place": (round(lat + between(-0.08, 0.08), 5), round(lon + between(-0.13, 0.13), 5)),
            "district": district,
            "rate": 0.04 + 0.6 * draw() ** 3,
            "favourite": int(between(0, 5)),
        }


@functools.cache
def minutes(a, b):
    """At 45 km/h on roads with detours. Northwards is uphill."""
    north, east = (b[0] - a[0]) * 111.2, (b[1] - a[1]) * 73.9
    distance = math.hypot(north, east) * between(1.2, 1.35) + 0.08 * north
    return 0 if a == b else round(1 + distance / 45 * 60, 1)


def orders_on(day, customers):
    """A day's demand moves all customers together, and a district's demand its own."""
    demand = BUSY[day.weekday()] * between(0.55, 1.45)
    local = {district: between(0.4, 1.6) for district in TOWNS}
    for customer in customers:
        habit = 1.8 if day.weekday() == customer["favourite"] else 0.8
        chance = customer["rate"] * habit * demand * local[customer["district"]]
        if draw() < chance and str(day) >= JOINED.get(customer["label"], ""):
            yield from [customer["label"]] * (2 if draw() < 0.05 else 1)
    yield from (label for label in FORMER if day.month <= 2 and draw() < 0.15)


def write(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def write_list(list_file, matrix_file, customers):
    rows = [[c["label"], *c["place"], "", c["district"], JOINED.get(c["label"])] for c in customers]
    header = ["customer", "lat", "lon", "depot", "district", "joined"]
    write(list_file, header, [["Depot", *DEPOT, "yes", "", ""], *rows])
    places = {"Depot": DEPOT} | {c["label"]: c["place"] for c in customers}
    rows = [[label, *(minutes(a, b) for b in places.values())] for label, a in places.items()]
    write(matrix_file, ["from", *places], rows)
    return places


def main(folder):
    customers = list(make_customers())
    for customer in customers:
        if customer["label"] in JOINED:
            customer["rate"] = 0.45
    places = write_list(folder / "customers.csv", folder / "minutes.csv", customers)

    year = (datetime.date(2025, 1, 1) + datetime.timedelta(k) for k in range(365))
    days = [day for day in year if day.weekday() < 5 and str(day) not in HOLIDAYS]
    rows = [[day, label] for day in days for label in orders_on(day, customers)]
    write(folder / "orders.csv", ["date", "customer"], rows)

    # The route in use takes the districts in turn, and within each the nearest customer next.
    route = ["Depot"]
    for district in TOWNS:
        left = [c["label"] for c in customers if c["district"] == district]
        while left:
            route.append(min(left, key=lambda label: math.dist(places[route[-1]], places[label])))
            left.remove(route[-1])
    write(folder / "current-route.csv", ["stop", "customer"], enumerate(route[1:], start=1))

    today = orders_on(datetime.date(2026, 1, 5), customers)
    today = [label for label in today if label not in FORMER]
    rows = [[label, int(between(1, 9)), NOTES.get(label)] for label in today]
    write(folder / "today.csv", ["customer", "crates", "note"], rows)

    # A week later, C03 has left, C12 has moved to another district, and C41 has joined.
    customers = [c for c in customers if c["label"] != "C03"]
    moved = next(c for c in customers if c["label"] == "C12")
    moved |= {"place": (48.21, 17.62), "district": "south"}
    customers.append({"label": "C41", "place": (48.37, 17.8), "district": "east"})
    write_list(folder / "customers-week2.csv", folder / "minutes-week2.csv", customers)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
