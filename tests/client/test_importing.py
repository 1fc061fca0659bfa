import subprocess
import sys

from tests.processes import FERRIES, environment


def test_the_client_works_without_numba_and_past_a_proxy_setting(service, name):
    program = f"""
import sys, substream
graph = substream.Client().upload({name!r}, {str(FERRIES)!r})
graph.append([("Alder Quay", "Puffin Stack", "2025-06-02T22:00", "2025-06-02T22:50")])
print(len(graph.ranking().to_arrow()), "numba" in sys.modules)
"""
    settings = environment(url=service.url, HTTP_PROXY=f"{service.url}/no-proxy")
    done = subprocess.run([sys.executable, "-c", program], env=settings, capture_output=True, text=True)
    assert done.stdout == "13 False\n", done.stderr
