"""Generated requests against the running service: no 500, and no answer outside the OpenAPI file."""

import subprocess
import sys
from pathlib import Path

from tests.processes import FERRIES, Server

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"

# Most requests name a graph and vertices that exist, so that they get past the first check.
CONFIGURATION = """
[dictionaries.vertices]
values = ["Alder Quay", "Tern Rock", "Birch Bay", "Otter Holm"]
[dictionaries.times]
values = ["1748850000", "2025-06-02T12:00", "1e30", "-5", "0.5"]
[dictionaries.lengths]
values = ["0", "90m", "3600", "1e30"]
[dictionaries.graphs]
values = ["ferries"]

[parameters]
"query.wait" = 1
"query.source" = { dictionary = "vertices", probability = 0.9 }
"query.target" = { dictionary = "vertices", probability = 0.9 }
"query.vertex" = { dictionary = "vertices", probability = 0.9 }
"query.start" = { dictionary = "times", probability = 0.8 }
"query.end" = { dictionary = "times", probability = 0.8 }
"query.max_wait" = { dictionary = "lengths", probability = 0.8 }
"query.window" = { dictionary = "lengths", probability = 0.8 }
"query.step" = { dictionary = "lengths", probability = 0.8 }
"path.name" = { dictionary = "graphs", probability = 0.9 }
"""


def test_no_generated_request_gets_a_500_or_an_undocumented_answer(tmp_path):
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION)
    with Server(tmp_path) as server:
        server.upload("ferries", FERRIES)
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
        command += ["--checks", CHECKS, "--max-examples", "25", "--seed", "1", "--phases", "examples,fuzzing"]
        # Queries first, while the graph is still there.
        for methods in ("--include-method", "--exclude-method"):
            done = subprocess.run([*command, methods, "GET"], cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr
        answered = {it["path"].split("/")[-1] for it in server.events("request") if it["status"] == 200}
        assert answered >= {"distances", "path", "profile", "closeness", "ranking", "timeline", "spread"}
        assert not server.events("request_failed") + server.events("job_failed")
