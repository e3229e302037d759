package rtp

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nutc/nutc/codec"
)

// SenderOptions adjust a [Sender]. The zero value of each field is its default.
type SenderOptions struct {
	// Coding says how to encode. Its Refresh is 1 by default, so that every packet
	// decodes alone. A bit rate covers the parity and the descriptions too, but not
	// each datagram's 12 bytes of header, nor what SRTP adds. The G726 mode travels
	// as standard RTP (RFC 3551), which other programs can play: see [Sender.SDP].
	Coding codec.Options
	// FEC is how many parity packets to send for each packet of the signal, from
	// 0.05 to 2. At 0.25 one follows every four, and makes up for the loss of any one.
	FEC float64
	// MaxDatagram is the size of the largest datagram, all of RTP included. It is
	// from 40 bytes, or 70 with a Key, to 1452, and 1200 by default.
	MaxDatagram int
	// LinkRate, in kbit/s, sends the datagrams as fast as a link of that rate takes
	// them, with 28 bytes each for IP and UDP. By default audio goes at its own pace,
	// and other signals at 200 packets a second or eight times theirs, if that is more.
	LinkRate float64
	// MatchFFmpeg writes G.726 for ffmpeg's decoder, which departs from the standard.
	MatchFFmpeg bool

	// Key turns SRTP on. It is a secret of at least 16 bytes that the receiver has
	// too, and may be used for any number of streams.
	Key []byte
	// Insecure allows an address other than loopback without a Key.
	Insecure bool
}

// SenderStats describe a stream so far.
type SenderStats struct {
	// Coding measures the signal as it is if no packet is lost.
	Coding codec.Stats
	// Packets counts those of the signal.
	Packets int64
	// ParityBytes and DescriptionBytes are the payload besides Coding.Bytes.
	ParityBytes, DescriptionBytes int64
	// Datagrams were sent, and took WireSent bytes in all. Unsent counts those
	// that the network would not take, as when it is down.
	Datagrams, WireSent, Unsent int64
}

const (
	minFEC, maxFEC = 0.05, 2
	// The largest datagram fits in one Ethernet frame under IPv6 too, and the usual
	// one in the least that IPv6 allows a path, so neither is fragmented there.
	smallestDatagram, usualDatagram, largestDatagram = 40, 1200, 1452
)

// resolve fills in the defaults, and checks the rest.
func (o *SenderOptions) resolve() error {
	o.MaxDatagram, o.Coding.Refresh = cmp.Or(o.MaxDatagram, usualDatagram), cmp.Or(o.Coding.Refresh, 1)
	smallest := smallestDatagram
	if o.Key != nil {
		smallest += controlOverhead
	}
	var cause string
	switch {
	case o.FEC != 0 && !(minFEC <= o.FEC && o.FEC <= maxFEC):
		cause = fmt.Sprintf("error correction takes %g%% to %g%%, not %g%%", 100*minFEC, 100.0*maxFEC, 100*o.FEC)
	case o.MaxDatagram < smallest || o.MaxDatagram > largestDatagram:
		cause = fmt.Sprintf("a datagram's limit must be from %d to %d bytes, not %d", smallest, largestDatagram, o.MaxDatagram)
	case !(o.LinkRate >= 0) || math.IsInf(o.LinkRate, 0):
		cause = fmt.Sprintf("a link cannot have a rate of %g kbit/s", o.LinkRate)
	case o.MatchFFmpeg && o.Coding.Mode != codec.G726:
		cause = "only the g726 mode has a dialect of ffmpeg's"
	default:
		return nil
	}
	return fmt.Errorf("%w: %s", codec.ErrOptions, cause)
}
