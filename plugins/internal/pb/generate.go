// Package pb is the Go code generated from plugins/plugin.proto.
package pb

// The Python code comes from protoc 3.21, whose output every later runtime loads too.
//go:generate protoc -I ../.. --go_out=paths=source_relative:. --go-grpc_out=paths=source_relative:. plugin.proto
//go:generate protoc -I oligo/_wire=../.. --python_out=../../python --pyi_out=../../python oligo/_wire/plugin.proto
//go:generate sed -i "1i # flake8: noqa" ../../python/oligo/_wire/plugin_pb2.py
