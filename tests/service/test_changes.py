"""Appending, dropping and erasing."""

from concurrent.futures import ThreadPoolExecutor

from tests.processes import code_of


def remove(service, name, **parameters):
    return service.http.delete(f"/v1/graphs/{name}/edges", params={"wait": 200} | parameters)


def test_appended_edges_are_read_as_the_first_were_and_seen_at_once(either, name):
    either.upload(name, "10 a b\n", columns="time,source,target", directed=False, transition=2)
    assert either.append(name, "20 c b\n").json()["edges"] == 4
    assert (
        either.append(name, '{"edges": [{"source": "z", "target": "a", "time": 0.5}]}').json()["version"] == 3
    )
    rows = either.ask(name, "distances", source="z")["results"]
    assert [(row["vertex"], row["distance"]) for row in rows] == [("a", 2), ("b", 11.5), ("c", 21.5)]
    assert code_of(either.append(name, "soon c d\n")) == "bad_row"
    assert code_of(either.append("absent", "1 a b\n"), 404) == "graph_not_found"
    assert either.ask(name)["version"] == 3


def test_an_append_in_time_order_leaves_the_indexed_file_alone(either, name):
    either.upload(name, "a b 1\n")
    (indexed,) = (either.data / "graphs" / name).glob("*.arrays")
    either.append(name, "b c 5\n")
    assert indexed.exists() and either.ask(name, "index")["appended_edges"] == 1
    either.append(name, "".join(f"c d {time}\n" for time in range(6, 5000)))
    assert not indexed.exists() and either.ask(name, "index")["appended_edges"] == 0


def test_appends_from_many_clients_all_land_and_each_key_lands_once(either, name):
    either.upload(name, "a b 1\n")
    with ThreadPoolExecutor(12) as clients:
        done = list(
            clients.map(lambda it: either.append(name, f"a v{it // 2} 5\n", f"k{it // 2}"), range(48))
        )
    assert sorted(response.json()["version"] for response in done) == sorted([*range(2, 26)] * 2)
    assert either.ask(name, "distances", source="a")["reached"] == either.ask(name)["edges"] == 25
    assert code_of(either.append(name, "a other 5\n", "k0"), 409) == "idempotency_conflict"


def test_a_key_whose_append_failed_can_be_used_again(either, name):
    either.upload(name, "a b 1\n")
    assert code_of(either.append(name, "b c soon\n", "key")) == "bad_row"
    assert either.append(name, "b c 2\n", "key").json()["edges"] == 2


def test_old_edges_are_dropped_with_the_vertices_that_they_leave_alone(either, name):
    either.upload(name, "a b 1.5\nb c 3\nc d 4\n")
    graph = remove(either, name, before=3).json()
    assert [graph[it] for it in ("version", "vertices", "edges", "start", "decimals")] == [2, 3, 2, 3, 0]
    assert code_of(remove(either, name, before=9), 409) == "graph_would_be_empty"
    assert code_of(remove(either, name), 422) == "invalid_parameter"
    assert code_of(remove(either, name, vertex="a"), 404) == "vertex_not_found"


def test_an_erased_id_is_nowhere_in_the_data_folder_or_the_log(either, name):
    secret = f"secret-{name[::-1]}"
    rows = f"a {secret} 1\n{secret} b 2\na c 3\n{secret} c never\n"
    either.upload(name, rows, columns="source,target,time", on_error="skip")
    either.append(name, f"c {secret} 7\nc d 8\n")
    assert code_of(either.append(name, f"c d {secret}\n")) == "bad_row"
    either.ask(name, "ranking")
    either.ask(name, "distances", source=secret)

    def holders():
        return [
            path for path in either.data.rglob("*") if path.is_file() and secret.encode() in path.read_bytes()
        ]

    (killed := either.data / "staging" / name).mkdir()
    (killed / "indexed-0.arrays").write_text(secret)
    assert len(holders()) >= 3
    assert remove(either, name, vertex=secret).json()["vertices"] == 3
    assert holders() == [] and secret not in either.log
