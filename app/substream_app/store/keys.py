"""The idempotency keys of the appends that a version holds.

They are in its manifest, so that whatever brings back a graph's edges also brings back its keys.
"""

from substream.errors import SubstreamError
from substream.storage.manifest import Manifest
from substream_app.store.jobs import Job

_MOST = 1000
"""For older keys, and those of the first release, the record of the job has to tell."""


def conflict() -> SubstreamError:
    return SubstreamError(
        "idempotency_conflict", "This `Idempotency-Key` was used for another request. Use a new key."
    )


def keys_of(manifest: Manifest) -> Manifest:
    """`keys` is one text, which is quicker to read than a list. It has all keys after `keys_since`."""
    return {
        "keys": manifest.get("keys", ""),
        "keys_since": manifest.get("keys_since", manifest.get("sequence", 0)),
    }


def keys_after(job: Job, old: Manifest) -> Manifest:
    if job.kind == "upload":
        return {"keys": "", "keys_since": job.sequence}
    known = keys_of(old)
    if job.fingerprint is None:
        return known
    entries = [*known["keys"].split(), f"{_mark(job)}{job.fingerprint[:8]}:{job.sequence:x}"]
    if len(entries) > _MOST:
        known["keys_since"] = int(entries.pop(0).rpartition(":")[2], 16)
    return known | {"keys": " ".join(entries)}


def has_key(manifest: Manifest, job: Job) -> bool:
    """Whether an append with this job's key is listed. Raises if that was another request."""
    if job.fingerprint is None:
        return False
    # A job of the first release has only its id for a key.
    for mark in (_mark(job), f"{job.id[:16]}="):
        if rest := manifest.get("keys", "").partition(mark)[2]:
            if not rest.startswith(job.fingerprint[:8]):
                raise conflict()
            return True
    return False


def predates_the_list(manifest: Manifest, job: Job) -> bool:
    return bool(job.sequence <= keys_of(manifest)["keys_since"])


def _mark(job: Job) -> str:
    return f"{job.parameters.get('key', job.id)[:16]}="
