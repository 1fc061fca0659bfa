"""Any history of changes and restarts gives the answers of a fresh upload."""

import secrets

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests import naive
from tests.processes import Server, code_of

COLUMNS = "source,target,time,transition"
RESTARTS = 3
"""Each takes seconds, so the whole run shares a few."""

IDS = st.sampled_from("amzbcdk")
TIMES = st.integers(0, 12) | st.sampled_from([-3, 2.5, 2**33])
ROWS = st.lists(st.tuples(IDS, IDS, TIMES, st.sampled_from([0, 0, 1, 1, 2, 7])), min_size=1, max_size=12)


def text(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def test_changes_restarts_and_queries_in_any_order(tmp_path):
    servers = [Server(tmp_path)]

    class History(RuleBasedStateMachine):
        @initialize(rows=ROWS)
        def upload(self, rows):
            self.name, self.rows, self.version = secrets.token_hex(6), rows, 1
            servers[-1].upload(self.name, text(rows), columns=COLUMNS)

        def change(self, method, rows, content=None, **parameters):
            url = f"/v1/graphs/{self.name}/edges"
            response = servers[-1].http.request(
                method, url, content=content, params={"wait": 200} | parameters
            )
            if not rows:
                assert code_of(response) == "graph_would_be_empty"
                return
            self.rows, self.version = rows, self.version + 1
            assert response.json().get("version") == self.version, response.text

        @rule(rows=ROWS)
        def append(self, rows):
            self.change("POST", self.rows + rows, text(rows))

        @rule(rows=ROWS)
        def append_later(self, rows):
            last = int(max(row[2] for row in self.rows))
            self.append([(source, target, last + int(time) % 4, took) for source, target, time, took in rows])

        @rule(time=TIMES)
        def drop(self, time):
            self.change("DELETE", [row for row in self.rows if row[2] >= time], before=time)

        @rule(choice=st.integers(0, 99))
        def erase(self, choice):
            vertex = self.vertex(choice)
            self.change("DELETE", [row for row in self.rows if vertex not in row[:2]], vertex=vertex)

        @precondition(lambda self: self.version > 2)
        @rule()
        def restart(self):
            if len(servers) <= RESTARTS:
                servers[-1].stop()
                servers.append(Server(tmp_path))
            self.query(0, "fastest", {})

        @rule(
            choice=st.integers(0, 99),
            metric=st.sampled_from(naive.METRICS),
            scope=st.fixed_dictionaries(
                {}, optional={"start": st.integers(0, 6), "max_wait": st.integers(0, 3)}
            ),
        )
        def query(self, choice, metric, scope):
            server, vertex, other = servers[-1], self.vertex(choice), self.vertex(choice // 10)
            server.upload("fresh", text(self.rows), columns=COLUMNS, replace=True)
            for route, question, fields in (
                ("", {}, ("vertices", "edges", "start", "end", "closeness_floor", "decimals")),
                ("distances", {"source": vertex, "metric": metric} | scope, ("results",)),
                ("distances", {"target": vertex, "metric": metric} | scope, ("results",)),
                ("path", {"source": vertex, "target": other, "metric": metric} | scope, ("distance",)),
                ("profile", {"source": vertex, "target": other} | scope, ("results",)),
                ("ranking", {"summary": True} | scope, ("results", "summary")),
            ):
                ours, fresh = (server.ask(graph, route, **question) for graph in (self.name, "fresh"))
                assert [ours[it] for it in fields] == [fresh[it] for it in fields], (route, question)
                assert ours["version"] == self.version

        def vertex(self, choice):
            vertices = naive.vertices_of(self.rows)
            return vertices[choice % len(vertices)]

        def teardown(self):
            if hasattr(self, "name"):
                self.query(0, "fastest", {})

    try:
        run_state_machine_as_test(
            History,
            settings=settings(
                max_examples=15,
                stateful_step_count=12,
                deadline=None,
                derandomize=True,
                suppress_health_check=list(HealthCheck),
            ),
        )
        assert len(servers) == RESTARTS + 1
    finally:
        servers[-1].stop()
