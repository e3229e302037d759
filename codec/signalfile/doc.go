// Package signalfile reads and writes signals as people save them: WAV, FLAC,
// raw samples, sensor CSV, EDF, BDF and G.726, in a file or down a pipe.
//
// [Open] and [Create] take a file's name, and [NewReader] and [NewWriter] any
// stream. Samples are as in package codec: float64 in the signal's own units,
// with the channels interleaved and NaN for a missing one.
//
// A [Reader] delivers the exact values that were stored, and puts all else that
// the file said into [codec.Format.Metadata] and [Reader.Notes]. The codec carries
// those along, and a [Writer] uses them to give the file back as it was. Whatever a
// file cannot hold is either refused or reported to the options' Warn function.
//
// An EDF or BDF recording is a [codec.Table] of counts: see [Scales] for their
// units, and [codec.Format.Rates] for channels that are slower than the others.
package signalfile
