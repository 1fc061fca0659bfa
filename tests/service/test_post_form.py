"""Every question can be sent as a POST."""

import pytest

from substream_app.main import create_api
from tests.processes import code_of

FORMS = {
    path: operations["post"]["requestBody"]["content"]["application/json"]["example"]
    for path, operations in create_api().openapi()["paths"].items()
    if operations.get("post", {}).get("operationId", "").endswith("_by_post")
}


def test_it_answers_as_the_get_does(service):
    assert {path.rpartition("/")[2] for path in FORMS} >= {"distances", "closeness", "path", "ranking"}
    for path, example in FORMS.items():
        url, asked = path.format(name="ferries"), example | {"format": "csv"}
        by_get = service.http.get(url, params=asked)
        by_post = service.http.post(url, json=asked, headers={"if-none-match": by_get.headers["etag"]})
        assert (by_post.status_code, by_post.text) == (200, by_get.text)


def test_values_arrive_as_they_were_written(service, name):
    service.upload(name, '{"edges": [{"source": "a&b=ü +%", "target": 7, "time": 9007199254740993}]}')
    body = '{"vertex": ["a&b=ü +%", 7], "start": 9007199254740993.5, "normalize": true, "end": null}'
    for start, best in (("3.5", 0), ("3.0", 1)):
        rows = service.http.post(f"/v1/graphs/{name}/closeness?limit=1", content=body.replace("3.5", start))
        assert [row["closeness"] for row in rows.json()["results"]] == [best]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("", "bad_request"),
        ("[1]", "bad_request"),
        ("[" * 100_000, "bad_request"),
        ('{"source": {"a": 1}}', "invalid_parameter"),
        ('{"source": [null]}', "invalid_parameter"),
        ('{"source": "\\ud800"}', "invalid_parameter"),
        ('{"\\ud800": 1}', "invalid_parameter"),
        ('{"sorce": "Alder Quay"}', "invalid_parameter"),
        ('{"source": "Alder Quay", "limit": [1, 2]}', "invalid_parameter"),
        ('{"source": [' + "1," * 20_000 + "1]}", "invalid_parameter"),
    ],
    ids=range(10),
)
def test_a_bad_body_is_refused(service, body, code):
    assert code_of(service.http.post("/v1/graphs/ferries/distances", content=body)) == code
