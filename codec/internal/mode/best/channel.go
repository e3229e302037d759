package best

import "github.com/nutc/nutc/codec/internal/mode/track"

// reach is the farthest that a tap looks back or ahead in another channel.
const reach = 12

// A channel is what the coder keeps of one channel from call to call.
type channel struct {
	model model
	channelState
}

type channelState struct {
	taps []tap // never changed

	// level is the offset that the model sees samples relative to. It is sent,
	// since an offset tracked from the output would drift along with the
	// predictions wherever nothing is sent.
	level      float64
	known      int   // samples coded so far
	levelKnown int   // samples coded when the level was last sent
	sum        int64 // of their inputs; only the encoder has it

	recent [reach]int32   // the last outputs of earlier calls, newest first
	future [reach]float64 // a forecast beyond this call, less the level; first channel only
}

// A tap is a sample of another channel that helps to predict this one.
type tap struct {
	channel int
	delay   int // negative for a later sample
}

// start readies the nth channel. Its taps spread over the nearest earlier
// channels, so that the cost of a channel does not grow with their number.
func (c *channel) start(p *profile, n int) {
	count := p.experts[0].side
	for turn := 0; n > 0 && len(c.taps) < count; turn++ {
		delay := turn
		if n == 1 { // 0, 1, −1, 2, −2…: the second of a pair may lead the first
			delay = (turn + 1) / 2 * (turn%2*2 - 1)
		}
		for back := 1; back <= min(n, count/3) && len(c.taps) < count; back++ {
			c.taps = append(c.taps, tap{n - back, delay})
		}
	}
	c.model.start(p, len(c.taps))
}

// copyFrom makes c, which is empty or has the same shape, an independent copy of another.
func (c *channel) copyFrom(other *channel) {
	c.model.copyFrom(&other.model)
	c.channelState = other.channelState
}

// remember keeps the end of a call's output for the taps of the next call.
func (c *channel) remember(output []int32) {
	fresh := min(reach, len(output))
	copy(c.recent[fresh:], c.recent[:])
	for age := range fresh {
		c.recent[age] = output[len(output)-1-age]
	}
}

// neighbours are what a track's taps read, in the channels of its call that are already coded.
type neighbours struct {
	lines [maxTaps]line // in the order of the model's inputs, which is the first tap last
}

type line struct {
	output []int32
	delay  int
	level  float64
	from   *channel
}

func (n *neighbours) start(taps []tap, channelAt func(int) *channel, tracks []track.Track) {
	for k, tap := range taps {
		from := channelAt(tap.channel)
		n.lines[len(taps)-1-k] = line{tracks[tap.channel].Output, tap.delay, from.level, from}
	}
}

// read fills inputs with the taps' values for sample i.
func (n *neighbours) read(inputs []float64, i int) {
	lines := n.lines[:len(inputs)]
	for k := range inputs {
		switch l, at := &lines[k], i-lines[k].delay; {
		case uint(at) < uint(len(l.output)):
			inputs[k] = float64(l.output[at]) - l.level
		case at < 0:
			inputs[k] = float64(l.from.recent[-1-at]) - l.level
		default:
			inputs[k] = l.from.future[at-len(l.output)]
		}
	}
}
