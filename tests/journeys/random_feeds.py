"""Small random feeds that have all that the model knows: ties, loops, legs of no time, rules and stations."""

import random
from datetime import date

import substream
from tests.journeys import reference

DAY = date(2024, 3, 5)


def write(folder, **files):
    for name, rows in files.items():
        (folder / f"{name}.txt").write_text("\n".join(rows) + "\n")


def random_feed(folder, seed):
    """The graph, and the reference's network."""
    pick = random.Random(seed)
    stations = [f"s{it}" for it in range(pick.choice([3, 6, 20]))]
    step, first = pick.choice([1, 60, 60]), pick.choice([8 * 3600, 24 * 3600 - 300])

    def position():
        return (
            f"{60 + pick.randrange(8) / 1000},{25 + pick.randrange(8) / 500}" if pick.random() < 0.9 else ","
        )

    def clock(seconds):
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    stops = [f"{it},{position()}," for it in stations] + [f"{it}p,{position()},{it}" for it in stations[:2]]
    ids, trips, calls = (
        [it.split(",")[0] for it in stops],
        [f"t{it}" for it in range(pick.randint(1, 25))],
        [],
    )
    for trip in trips:
        now = first + step * pick.randrange(15)
        for sequence in range(pick.randint(2, 5)):
            leaves, rules = now + step * pick.choice([0, 0, 0, 1]), [pick.choice("00001") for _ in range(2)]
            calls.append(",".join([trip, clock(now), clock(leaves), pick.choice(ids), str(sequence), *rules]))
            now = leaves + step * pick.choice([0, 0, 1, 2, 5])
    rules = [
        f"{pick.choice(ids)},{pick.choice(ids)},{pick.choice('0223')},{step * pick.randrange(4)}"
        for _ in range(pick.randrange(8))
    ]
    write(
        folder,
        agency=["agency_timezone", "Europe/Helsinki"],
        stops=["stop_id,stop_lat,stop_lon,parent_station", *stops],
        calendar_dates=["service_id,date,exception_type", *(f"all,2024030{it},1" for it in (4, 5, 6))],
        trips=["trip_id,service_id,route_id", *(f"{it},all,r{it}" for it in trips)],
        stop_times=[
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type",
            *calls,
        ],
        transfers=["from_stop_id,to_stop_id,transfer_type,min_transfer_time", *rules],
        frequencies=[
            "trip_id,start_time,end_time,headway_secs",
            f"t0,{clock(first)},{clock(first + 9 * step)},{4 * step}",
        ][: 1 + seed % 2],
    )
    options = {
        "days": pick.choice([1, 1, 2]),
        "walk": pick.choice([0, 150, 400]),
        "walk_speed": pick.choice([1.2, 50]),
        "change_time": step * pick.choice([0, 0, 2]),
    }
    network = reference.read_network(folder, DAY, **options)
    start = network.time(f"{DAY}T00:00") + first + step * pick.randint(-8, 8)
    window = {"start": start, "end": start + pick.choice([step * pick.randrange(30), 3 * 86400])}
    return substream.read(folder, date=str(DAY), **options), network, window


def right_distances(network, source, metric, start, end):
    if metric == "fastest":
        return reference.fastest(network, source, start, end)
    if metric == "earliest_arrival":
        return reference.earliest_arrival(network, source, start, end)
    lead = {source: 0} | network.footpaths[source]
    times = {
        call.departure - lead[call.vertex] for run in network.runs for call in run if call.vertex in lead
    }
    times |= {end - seconds for seconds in lead.values()}
    return {
        vertex: time
        for time in sorted(times)
        if start <= time <= end
        for vertex in reference.earliest_arrival(network, source, time, end)
    }
