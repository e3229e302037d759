// Package rtp carries a signal over a link that loses packets, as RTP in UDP
// datagrams or in any other kind.
//
// Nothing travels back, so nothing is sent twice. Instead each packet decodes by
// itself, the stream's description is repeated for receivers that come late, and
// parity packets can rebuild what is lost. What arrives keeps the encoder's
// promise. The rest is concealed, and marked as such, so the signal keeps its
// length and its timing. Where every sample must arrive, use package remote.
//
// A datagram passes through these files:
//
//	sender.go → parity.go → protect.go → pacer.go → the link
//	the link → receiver.go → probation.go, until its stream is described
//	         → stream.go → parity.go → jitter.go → playout.go → a [Sink]
//
// docs/format/rtp.md defines the datagrams.
package rtp
