package wavfile

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"slices"
	"strconv"

	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

var le = binary.LittleEndian

// An Excerpt is the frames of a file from Start up to End.
type Excerpt struct{ Start, End int64 }

// Chunks returns a file's chunks as they are for the excerpt: its clocks are
// later, and its markers and loops count from its start. Those that lie outside it
// are left out, with a warning.
func (e Excerpt) Chunks(chunks []Chunk, warn stream.Warner) []Chunk {
	var moved []Chunk
	dropped := map[uint32]bool{} // cue points, by their IDs
	loops := 0
	for _, c := range chunks {
		c.Body = bytes.Clone(c.Body)
		switch c.ID {
		case "bext":
			if len(c.Body) >= timeReference+8 {
				le.PutUint64(c.Body[timeReference:], le.Uint64(c.Body[timeReference:])+uint64(e.Start))
			}
		case "cue ":
			c.Body = keepEntries(c.Body, 0, 4, func(point []byte) bool {
				inside := e.moveCue(point)
				if !inside {
					dropped[le.Uint32(point)] = true
				}
				return inside
			})
		case "smpl":
			c.Body = keepEntries(c.Body, 28, 36, func(loop []byte) bool {
				inside := e.move(loop[8:]) && int64(le.Uint32(loop[12:])) < e.End && e.move(loop[12:])
				if !inside {
					loops++
				}
				return inside
			})
		case "iXML":
			c.Body = e.moveIXML(c.Body)
		}
		if slices.Contains(unmoved, c.ID) || c.ID == "iXML" && bytes.Contains(c.Body, []byte("<SYNC_POINT>")) {
			warn.Warnf("any positions in the %q chunk still count from the start of the whole signal", c.ID)
		}
		moved = append(moved, c)
	}
	e.trimLabels(moved, dropped)
	if n := len(dropped); n > 0 {
		warn.Warnf("leaving out %s outside the excerpt", plural.Count(n, "marker"))
	}
	if loops > 0 {
		warn.Warnf("leaving out %s not wholly inside the excerpt", plural.Count(loops, "loop"))
	}
	return moved
}

// timeReference is where a bext chunk has its first sample's count since midnight.
const timeReference = 338

// unmoved are the other chunks that can hold positions.
var unmoved = []string{"plst", "cart", "acid", "strc", "regn", "r64m", "tlst", "axml", "_PMX"}

// move makes a 32-bit position count from e's start, and reports whether it is in e.
func (e Excerpt) move(field []byte) bool {
	at := int64(le.Uint32(field))
	le.PutUint32(field, uint32(max(0, at-e.Start)))
	return e.Start <= at && at <= e.End
}

// moveCue moves a cue point's two positions. Many programs leave one of them 0.
func (e Excerpt) moveCue(point []byte) bool {
	inOrder, offset := point[4:], point[20:]
	if le.Uint32(offset) == 0 {
		return e.move(inOrder)
	}
	e.move(inOrder)
	return e.move(offset)
}

// keepEntries filters the list of 24-byte entries in a cue or smpl chunk, given
// where its count and its first entry are.
func keepEntries(body []byte, count, first int, keep func(entry []byte) bool) []byte {
	const size = 24
	if len(body) < first {
		return body
	}
	end := first + size*int(min(le.Uint32(body[count:]), uint32((len(body)-first)/size)))
	kept := bytes.Clone(body[:first])
	for entry := range slices.Chunk(body[first:end], size) {
		if keep(entry) {
			kept = append(kept, entry...)
		}
	}
	le.PutUint32(kept[count:], uint32((len(kept)-first)/size))
	return append(kept, body[end:]...)
}

// trimLabels takes the texts of dropped cue points out of LIST adtl chunks, and
// ends their regions with the excerpt.
func (e Excerpt) trimLabels(chunks []Chunk, dropped map[uint32]bool) {
	positions := map[uint32]int64{}
	for _, c := range chunks {
		if c.ID == "cue " {
			keepEntries(c.Body, 0, 4, func(point []byte) bool {
				positions[le.Uint32(point)] = int64(max(le.Uint32(point[4:]), le.Uint32(point[20:])))
				return true
			})
		}
	}
	for i, c := range chunks {
		if c.ID != "LIST" || !bytes.HasPrefix(c.Body, []byte("adtl")) {
			continue
		}
		body := []byte("adtl")
		for _, label := range c.Entries() {
			if len(label.Body) >= 8 && label.ID == "ltxt" {
				room := max(0, e.End-e.Start-positions[le.Uint32(label.Body)])
				le.PutUint32(label.Body[4:], uint32(min(int64(le.Uint32(label.Body[4:])), room)))
			}
			if len(label.Body) < 4 || !dropped[le.Uint32(label.Body)] {
				body = label.appendTo(body)
			}
		}
		chunks[i].Body = body
	}
}

// moveIXML moves iXML's two copies of the time reference. Each is two numbers of
// 32 bits.
func (e Excerpt) moveIXML(xml []byte) []byte {
	for _, halves := range [][2]string{
		{"BWF_TIME_REFERENCE_LOW", "BWF_TIME_REFERENCE_HIGH"},
		{"TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI"},
	} {
		carry := uint64(e.Start)
		for _, name := range halves {
			found := regexp.MustCompile("<" + name + `>\s*(\d{1,10})\s*<`).FindSubmatchIndex(xml)
			if found == nil {
				break
			}
			half, _ := strconv.ParseUint(string(xml[found[2]:found[3]]), 10, 64) // ten digits fit
			half += carry
			xml, carry = slices.Replace(xml, found[2], found[3], strconv.AppendUint(nil, half%(1<<32), 10)...), half>>32
		}
	}
	return xml
}
