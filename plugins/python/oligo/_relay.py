"""The program that Oligo starts for a plugin that lives in a notebook. It has the notebook answer in its place.

Its arguments are the plugin's name and fingerprint. It imports nothing of the SDK, so that it starts quickly.
"""

import contextlib
import json
import os
import sys
from multiprocessing.connection import Client


def main(name: str, fingerprint: str) -> None:
    if "OLIGO_NOTEBOOK" not in os.environ:
        sys.exit(f"{name} was defined in a Python session; pass it to oligo.run there, or put it in a file")
    address, key = json.loads(os.environ["OLIGO_NOTEBOOK"])
    with Client(address, authkey=key.encode()) as notebook:
        notebook.send((fingerprint, os.environ.get("PLUGIN_UNIX_SOCKET_DIR", "")))
        print(notebook.recv(), flush=True)
        with contextlib.suppress(EOFError):
            notebook.recv()  # the notebook hangs up when the session ends


if __name__ == "__main__":
    main(*sys.argv[1:])
