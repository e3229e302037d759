package flacfile

import (
	"math"
	"math/bits"
	"slices"

	"github.com/mewkiz/flac/frame"
)

// plan chooses how to code a block: stereo as mid and side or not, and for each
// channel a fixed predictor and its Rice parameters. The choice that
// mewkiz/flac makes has one parameter of at most 14, too few for 24-bit audio.
func plan(f *frame.Frame) {
	depth := int(f.BitsPerSample)
	cost := 0
	for _, channel := range f.Subframes {
		var size int
		channel.NSamples = len(channel.Samples)
		channel.SubHeader, size = planChannel(channel.Samples, depth)
		cost += size
	}
	if len(f.Subframes) != 2 {
		return
	}
	f.Channels = frame.ChannelsMidSide
	f.Decorrelate()
	mid, midCost := planChannel(f.Subframes[0].Samples, depth)
	side, sideCost := planChannel(f.Subframes[1].Samples, depth+1)
	f.Correlate()
	if midCost+sideCost < cost {
		f.Subframes[0].SubHeader, f.Subframes[1].SubHeader = mid, side
	} else {
		f.Channels = frame.ChannelsLR
	}
}

// planChannel returns the best coding that it finds, and about how many bits that takes.
func planChannel(samples []int32, depth int) (frame.SubHeader, int) {
	if slices.Min(samples) == slices.Max(samples) {
		return frame.SubHeader{Pred: frame.PredConstant}, depth
	}
	var buf [blockSize]int32
	var used int32
	for _, sample := range samples {
		used |= sample
	}
	wasted := bits.TrailingZeros32(uint32(used))
	residual := buf[:len(samples)]
	for i, sample := range samples {
		residual[i] = sample >> wasted
	}
	best, least := frame.SubHeader{Pred: frame.PredVerbatim, Wasted: uint(wasted)}, len(samples)*(depth-wasted)
	for order := range min(5, len(samples)) {
		// The fixed predictor of order n leaves the nth difference.
		for i := len(residual) - 1; order > 0 && i >= order; i-- {
			residual[i] -= residual[i-1]
		}
		rice, method, size := planRice(residual, order)
		if size += order * depth; size < least {
			least = size
			best = frame.SubHeader{Pred: frame.PredFixed, Order: order, Wasted: uint(wasted), ResidualCodingMethod: method, RiceSubframe: rice}
		}
	}
	return best, least
}

// planRice gives each sixteenth of a full block its own Rice parameter.
func planRice(residual []int32, order int) (*frame.RiceSubframe, frame.ResidualCodingMethod, int) {
	rice, method, total := &frame.RiceSubframe{}, frame.ResidualCodingMethodRice1, 0
	if len(residual) == blockSize {
		rice.PartOrder = 4
	}
	for part := range slices.Chunk(residual, len(residual)>>rice.PartOrder) {
		part, order = part[order:], 0
		var sum int64
		for _, r := range part {
			sum += int64(uint32(r<<1 ^ r>>31))
		}
		n := int64(len(part))
		param, least := 0, int64(math.MaxInt64)
		for k := range 31 {
			if size := n*int64(k+1) + sum>>k; size < least {
				param, least = k, size
			}
		}
		if param > 14 {
			method = frame.ResidualCodingMethodRice2
		}
		rice.Partitions = append(rice.Partitions, frame.RicePartition{Param: uint(param)})
		total += int(least) + 5
	}
	return rice, method, total
}
