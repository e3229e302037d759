// Package codec compresses speech, audio and sensor signals under a promise:
// this SNR, this maximum error, this bit rate, or every bit.
//
// The encoder and the decoder run the same adaptive predictor on the same
// reconstructed samples, so no model is ever sent, only what the decoder could
// not have predicted.
//
// [Encoder] and [Decoder] write and read .nutc streams, in the manner of
// compress/flate. They cut a signal into independent blocks and code many at
// once. [PacketEncoder] and [PacketDecoder] lie beneath, for live links: a packet
// may be as short as one sample, and nothing is held back.
//
// What is written depends on the samples and the [Options] alone: not on the CPU,
// the number of threads, or how the samples are divided among calls to Write.
package codec
