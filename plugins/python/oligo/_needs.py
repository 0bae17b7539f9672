"""Says what to install, before another module fails to import it."""

try:
    import google.protobuf  # noqa: F401
    import grpc  # noqa: F401
    import numpy  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}; oligo needs `pip install grpcio protobuf numpy`, or on Debian "
                              "python3-grpcio, python3-protobuf and python3-numpy under /usr/bin/python3") from None
