package ratecontrol

import (
	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/portable"
)

// A liveBitrate spends what a [bucket] allows. A steady step gives the least noise,
// so the step only drifts, under proportional and integral control of the fill. A
// packet that would take too much at once gets a coarser step of its own.
type liveBitrate struct {
	*packet.Header
	bucket
	base float64 // the integral term: the step's octave when the bucket is full
	peak float64 // bytes that a brief peak may take beyond [liveBitrate.sustained]
	idle float64 // for how many seconds the rate has gone unused

	lastFrames  int  // 0 before the first packet
	overdrawn   bool // by a short packet, and not yet repaid
	columns     []packet.Moments
	allocations [1]allocation
}

const (
	proportionalGain = 1.3  // octaves, from full to empty
	barrierGain      = 0.1  // octaves more for each halving of the fill
	integralGain     = 0.6  // octaves a second, times the error in fullness
	usualFullness    = 0.25 // low, since what a pause brings beyond the brim is lost

	// Beyond its income, a packet may take only a share of the fill. Loud speech at the
	// right step also takes at most about extraShare more and extraBits a sample more,
	// but for brief peaks. A packet that wants more shows that the step is too fine, as
	// it is after a silence, and the base makes up a part of what its step had to rise.
	mostDrawn, catchUp    = 0.1, 0.2
	extraShare, extraBits = 0.5, 1
	peakBitSeconds        = 0.05 // the bits a sample beyond that, times their duration

	// The first packet takes all that it may. For each bit a sample that this is too
	// many, the next ones are coarser by a part of an octave.
	firstRise = 0.45

	// If the rate goes unused for longer than a pause in speech, the signal has grown
	// quieter. The base then falls ever faster, in octaves/s².
	nearlyFull, longestPause, plunge = 0.85, 0.5, 12
)

func newLiveBitrate(h *packet.Header) *liveBitrate {
	return &liveBitrate{Header: h, bucket: newBucket(h), columns: make([]packet.Moments, h.Tracks())}
}

// saves reports whether what p leaves unspent is of use later. A packet that is
// long for the bucket would overflow it, and had better spend all that it may.
func (b *liveBitrate) saves(p *packet.Outgoing) bool { return b.share(p.Frames) < b.depth/3 }

// rise returns how many octaves the step is to be above the base.
func (b *liveBitrate) rise() float64 {
	fullness := b.fullness()
	return float64(proportionalGain*(1-fullness)) - float64(barrierGain*portable.Log2(fullness+0.03))
}

// bitEach returns the bytes that one bit for each of p's samples comes to.
func bitEach(p *packet.Outgoing) float64 { return float64(float64(p.Frames*max(1, p.Tracks())) / 8) }

// sustained returns how much more than their income packets like p may go on taking.
func (b *liveBitrate) sustained(p *packet.Outgoing) float64 {
	return float64(bitEach(p)*extraBits) + float64(b.share(p.Frames)*extraShare)
}

// allocate changes nothing that lasts, so a packet may be tried at several lengths.
func (b *liveBitrate) allocate(w *Window) ([]allocation, error) {
	p, a := w.Packets[0], &b.allocations[0]
	income, floor := b.income(p.Frames), floorOf(p, w.State)
	if floor > income+max(0, b.fill) && !b.excuses(floor) {
		return nil, &TooLowError{roundUp(floor * 8 / 1000 / b.Seconds(int64(p.Frames)))}
	}
	*a = allocation{packets: w.Packets, to: b.Tracks(), weights: weights(b.Header, b.columns, w.Packets)}
	a.Cost, a.Patience, a.Lenient = Bytes, packetPatience, b.lastFrames > 0 && b.saves(p)
	// A link's overhead comes in lumps, which are no sign that the step is too fine.
	overhead := float64(p.Overhead)
	spare := max(0, b.fill-overhead-b.reserve(p.Frames, floor-overhead, income))
	a.High = max(floor, income+min(spare, overhead+min(float64(spare*mostDrawn), b.peak+b.sustained(p))))
	a.Low = min(float64(0.95*a.High), a.High-float64(bitEach(p)/8))
	if b.lastFrames == 0 {
		a.start(a.guessForBytes())
	} else {
		a.start(packet.LevelOf(portable.Exp2(b.base + b.rise())))
	}
	return b.allocations[:], nil
}

// excuses reports whether a packet that cannot pay even for its head may go all the
// same. A signal seldom ends on a packet's boundary, and a burst with no room for a
// reserve must not fail on the scrap that is left, if that fits a whole packet's slot.
func (b *liveBitrate) excuses(floor float64) bool {
	return b.window == 0 && b.depth < 2*floor && floor <= b.share(b.lastFrames) && !b.overdrawn
}

func (b *liveBitrate) spend(w *Window, allocations []allocation) error {
	p, a := w.Packets[0], &allocations[0]
	size, found := float64(len(p.Payload)), octaveOf(a.Level())-b.rise()
	switch {
	case !b.saves(p):
		b.base = found
	case b.lastFrames == 0:
		b.base = found + float64(firstRise*((size-b.share(p.Frames))/bitEach(p)))
	default:
		b.steer(p, found)
	}
	b.base = max(octaveOf(a.Finest)-proportionalGain, min(octaveOf(a.Coarsest), b.base))

	deepest := float64(peakBitSeconds * bitEach(p) / b.Seconds(int64(p.Frames)))
	income := b.income(p.Frames)
	b.peak = max(0, min(deepest, b.peak+b.sustained(p)+income-size))
	b.pass(p.Frames, float64(sizeOf(p)), income)
	b.overdrawn, b.lastFrames = b.fill < 0 && (b.overdrawn || p.Frames < b.lastFrames), p.Frames
	return nil
}

// steer moves the base after a packet, given the base that would have led to its step.
func (b *liveBitrate) steer(p *packet.Outgoing, found float64) {
	seconds, fullness := b.Seconds(int64(p.Frames)), b.fullness()
	unused := fullness > nearlyFull || float64(len(p.Payload)) < b.share(p.Frames)/3
	if b.idle += seconds; !unused || found > b.base {
		b.idle = 0
	}
	b.base += float64(catchUp * max(0, found-b.base))
	b.base -= float64(seconds * plunge * max(0, b.idle-longestPause))
	// A bucket of more than a second answers more slowly, and so must the base.
	pace := min(seconds, b.share(p.Frames)/b.depth)
	b.base += float64(pace * integralGain * (usualFullness - fullness))
}

func octaveOf(l packet.Level) float64 { return portable.Log2(l.Step()) }
