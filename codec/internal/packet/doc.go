// Package packet is what docs/format/README.md says, in Go: a stream's [Header],
// and the syntax, gaps and check of its packets.
//
// A [Packet] is what both ends know of a run of frames. The encoder's is an
// [Outgoing], which also has the original samples, and the decoder's is an
// [Incoming]:
//
//	samples → Put → Analyse → Encode → Measure → Marshal → Sign → bytes
//	bytes → Unmarshal → Decode → Verify → Get → samples
//
// Nothing here chooses a step to meet a budget. Package ratecontrol does that,
// between Analyse and Encode.
package packet
