package best

import (
	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// reach is the farthest that a tap looks back or ahead in another channel.
const reach = 12

// A channel is what the coder keeps of one channel from call to call.
type channel struct {
	model model
	taps  []tap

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

// codeLevel moves the level to the mean of the block so far, whenever that rests
// on four times as many samples as before.
func (c *channel) codeLevel(w wire, t *track.Track) {
	for i := range t.Output {
		if t.Known(i) {
			c.known++
			if w.encoding {
				c.sum += int64(t.Input[i])
			}
		}
	}
	if c.known < max(1, 4*c.levelKnown) {
		return
	}
	c.levelKnown = c.known

	unit := round(float64(stepOf(t)/16)) + 1
	var units int64
	var lengths bitstream.NumberModel
	if w.encoding {
		units = int64(round((float64(c.sum)/float64(c.known) - c.level) / unit))
		lengths.Encode(&w.Encoder, uint64(units<<1^units>>63))
	} else {
		folded := lengths.Decode(&w.Decoder)
		units = int64(folded>>1) ^ -int64(folded&1)
	}
	lowest, highest := t.Range()
	level := clamp(c.level+float64(float64(units)*unit), float64(lowest), float64(highest))
	c.model.shift(c.level - level)
	c.level = level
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

func (n *neighbours) start(taps []tap, channels []channel, tracks []track.Track) {
	for k, tap := range taps {
		from := &channels[tap.channel]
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
