import os
import threading

import pytest

from substream.machine.threads import in_parallel


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux binds threads to cores")
def test_no_thread_stays_bound_to_a_core():
    allowed, together = os.sched_getaffinity(0), threading.Barrier(3, timeout=60)

    def cores_of_this_thread(_):
        together.wait()
        return os.sched_getaffinity(0)

    assert in_parallel(cores_of_this_thread, range(3), 3) == [allowed] * 3
