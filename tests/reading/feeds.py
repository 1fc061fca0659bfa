"""A small GTFS feed with the features that the public ones lack, and a plain reader to compare with."""

import csv
import io
import zipfile
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from tests.reading.reads import zipped

FILES = {
    "agency.txt": "agency_name,agency_timezone\nLakeside Lines,Europe/Helsinki\n",
    "stops.txt": """stop_id,stop_name,parent_station
central,"Central, main hall",
central-1,Platform 1,central
central-2,Platform 2,central
central-2a,Front of platform 2,central-2
mill,Mylly,
park,Töölö park,
quay,Quay,
unused,Depot,
""",
    "calendar.txt": """service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
weekday,1,1,1,1,1,0,0,20240301,20240430
weekend,0,0,0,0,0,1,1,20240301,20240430
""",
    "calendar_dates.txt": """service_id,date,exception_type
weekday,20240329,2
weekend,20240329,1
fair,20240313,1
""",
    "trips.txt": "trip_id,service_id\nday,weekday\nnight,weekday\nferry,weekend\nshuttle,fair\n",
    "stop_times.txt": """trip_id,arrival_time,departure_time,stop_id,stop_sequence
day,8:20:00,8:20:00,park,10
day,08:00:00,08:00:00,central-1,1
day,08:10:00,08:12:00,mill,2
night,23:50:00,23:50:00,park,1
night,24:05:00,24:05:00,mill,2
night,24:20:00,24:20:00,central-2a,3
ferry,01:00:00,01:00:00,quay,1
ferry,,,park,2
ferry,,,mill,3
ferry,01:30:00,,central-2,4
shuttle,00:00:00,00:01:00,central-2,1
shuttle,00:06:00,00:06:00,quay,2
""",
    "frequencies.txt": """trip_id,start_time,end_time,headway_secs,exact_times
shuttle,10:00:00,11:00:00,1200,1
""",
}


def feed(folder="", **changes):
    """A change is a file's new text, None to leave it out, or a pair of what to replace and with what."""
    files = dict(FILES)
    for name, change in changes.items():
        file = f"{name}.txt"
        files[file] = files[file].replace(*change) if isinstance(change, tuple) else change
    return zipped({folder + name: text for name, text in files.items() if text is not None})


def plain_edges(path, day):
    """The edges of a feed without stations or frequencies, a trip at a time."""
    with zipfile.ZipFile(path) as archive:
        agency, calendar, exceptions, trips, calls = (
            list(csv.DictReader(io.StringIO(archive.read(f"{name}.txt").decode("utf-8-sig"))))
            for name in ("agency", "calendar", "calendar_dates", "trips", "stop_times")
        )
    zone, day = ZoneInfo(agency[0]["agency_timezone"]), date.fromisoformat(day)
    by_trip, edges = {}, []
    for call in sorted(calls, key=lambda call: int(call["stop_sequence"])):
        by_trip.setdefault(call["trip_id"], []).append(call)
    for one in (day - timedelta(1), day):
        services = _services(calendar, exceptions, one)
        start = int(datetime.combine(one, time(12), zone).timestamp()) - 12 * 3600
        for trip in (trip["trip_id"] for trip in trips if trip["service_id"] in services):
            for (tail, _, leaves), (head, arrives, _) in pairwise(_timed(by_trip[trip])):
                if one == day or start + leaves >= datetime.combine(day, time(), zone).timestamp():
                    edges.append((tail, head, start + leaves, start + arrives))
    return edges


def _services(calendar, exceptions, day):
    written, weekday = f"{day:%Y%m%d}", f"{day:%A}".lower()
    runs = {
        row["service_id"]: row["start_date"] <= written <= row["end_date"] and row[weekday] == "1"
        for row in calendar
    }
    runs |= {row["service_id"]: row["exception_type"] == "1" for row in exceptions if row["date"] == written}
    return {service for service, running in runs.items() if running}


def _timed(calls):
    def seconds(at, column):
        hours, minutes, rest = map(int, calls[at][column].split(":"))
        return 3600 * hours + 60 * minutes + rest

    known = [at for at, call in enumerate(calls) if call["arrival_time"]]
    for at, call in enumerate(calls):
        if at in known:
            yield call["stop_id"], seconds(at, "arrival_time"), seconds(at, "departure_time")
        else:
            before, after = max(k for k in known if k < at), min(k for k in known if k > at)
            start, end = seconds(before, "departure_time"), seconds(after, "arrival_time")
            yield call["stop_id"], *[int(start + (end - start) * (at - before) / (after - before) + 0.5)] * 2
