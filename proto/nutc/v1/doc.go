// Package nutcv1 is the gRPC contract between a sender and a receiver, generated
// from receiver.proto. Go programs will want package codec/remote, which
// implements both ends. docs/protocol.md says how to regenerate it.
package nutcv1
