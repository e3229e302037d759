package main

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/rtp"
)

// checkRTPBitrate sends some faint noise nowhere, at a little under the bit rate. One
// too low for the packets' heads, the parity and the descriptions then fails before
// it has left a stub of a stream, and the error names one that passes.
func checkRTPBitrate(name string, f codec.Format, o rtp.SenderOptions, packetSamples int) (tooLow error) {
	const maxPackets, maxSamples, maxTries, margin = 200, 1 << 16, 50, 0.85
	noise, random := make([]float64, packetSamples), rand.New(rand.NewPCG(1, 1))
	for i := range noise {
		if !f.Timed || i%f.Channels > 0 {
			noise[i] = float64(16*random.IntN(2) - 8) // which G.711 has too
		}
	}
	o.LinkRate, o.Key, o.Coding.Preset = 1e9, nil, codec.DefaultPreset
	for kbps, try := o.Coding.Target.Values()[0], 0; try < maxTries; try++ {
		o.Coding.Target = codec.Bitrate(margin * kbps)
		sender, err := rtp.NewSender(io.Discard, name, f, o)
		for i := 0; err == nil && i < min(maxPackets, maxSamples/packetSamples); i++ {
			err = sender.Send(noise)
		}
		low, isLow := errors.AsType[*codec.BitrateError](err)
		if !isLow { // any other error will show again
			break
		}
		kbps = math.Ceil(1000*max(low.Lowest/margin, 1.05*kbps)) / 1000
		tooLow = &codec.BitrateError{Lowest: kbps}
	}
	return tooLow
}
