// Package plugins starts a new plugin, as `oligo new` does. Below it are the
// protocol, the host, the Go and Python SDKs, the conformance kit and examples.
package plugins
