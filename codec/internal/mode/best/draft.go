package best

import "github.com/nutc/nutc/codec/internal/mode/track"

// drafts are the latest tries at the next call. Rate control often changes the step of
// one channel alone, or goes back to an earlier one. A track is then not coded again.
type drafts struct {
	latest [][2]*draft // of each channel, the newer first
	count  int         // that have been made since the last call
}

// A draft is a track whose indexes have been chosen, but not written.
type draft struct {
	basis
	number int // from 1; 0 if it is of an earlier call

	channel channel // as it is afterwards
	level   levelMove
	symbols []symbol
	output  []int32
}

// The basis of a draft is all that it depends on, within one call.
type basis struct {
	step    float64
	bounded bool
	after   int // the number of the draft of the channel before
}

func (d *drafts) pending() bool { return d != nil && d.count > 0 }

func (d *drafts) channel(n int) *channel { return &d.latest[n][0].channel }

// Draft makes c a [track.Drafter].
func (c *coder) Draft(tracks []track.Track) {
	if c.drafts == nil {
		c.drafts = &drafts{latest: make([][2]*draft, len(tracks))}
		for n := range tracks {
			c.drafts.latest[n] = [2]*draft{{}, {}}
		}
	}
	after := 0
	for n := range tracks {
		latest, wanted := &c.drafts.latest[n], basis{tracks[n].Step, tracks[n].Bounded, after}
		if !latest[0].fits(wanted) {
			latest[0], latest[1] = latest[1], latest[0]
		}
		d := latest[0]
		if d.fits(wanted) {
			copy(tracks[n].Output, d.output)
		} else {
			c.drafts.count++
			d.basis, d.number = wanted, c.drafts.count
			d.channel.copyFrom(&c.channels[n])
			d.encode(c.drafts, tracks, n)
		}
		after = d.number
	}
}

func (d *draft) fits(wanted basis) bool { return d.number > 0 && d.basis == wanted }

func (d *draft) encode(all *drafts, tracks []track.Track, n int) {
	var e encoder
	d.level, d.symbols = e.start(all.channel, tracks, n), d.symbols[:0]
	for !e.finished() {
		d.symbols = e.advance(d.symbols)
	}
	d.output = append(d.output[:0], tracks[n].Output...)
}

// keepDrafts encodes tracks that have probably been drafted.
func (c *coder) keepDrafts(tracks []track.Track) {
	c.Draft(tracks)
	for n, latest := range c.drafts.latest {
		d := latest[0]
		d.level.write(&tracks[n])
		c.indexes.write(&tracks[n], d.symbols)
		c.channels[n].copyFrom(&d.channel)
		d.number, latest[1].number = 0, 0
	}
	c.drafts.count = 0
}
