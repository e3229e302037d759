package codec_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
)

// A noted is a signal with its notes, whose frames count from its start.
type noted struct {
	samples []float64
	notes   []codec.Note
}

func (s *noted) append(samples []float64, notes []codec.Note, channels int) {
	for _, n := range notes {
		s.notes = append(s.notes, codec.Note{Frame: n.Frame + len(s.samples)/channels, Key: n.Key, Text: n.Text})
	}
	s.samples = append(s.samples, samples...)
}

// inRuns passes s on in runs of so many frames.
func (s noted) inRuns(frames, channels int, pass func(noted)) {
	rest, from := s.notes, 0
	for samples := range slices.Chunk(s.samples, frames*channels) {
		run := noted{samples: samples}
		for ; len(rest) > 0 && rest[0].Frame < from+frames; rest = rest[1:] {
			run.notes = append(run.notes, codec.Note{Frame: rest[0].Frame - from, Key: rest[0].Key, Text: rest[0].Text})
		}
		pass(run)
		from += frames
	}
}

func (s noted) encode(t *testing.T, f codec.Format, o codec.Options) []byte {
	var file bytes.Buffer
	e, err := codec.NewEncoder(&file, f, o)
	require.NoError(t, err)
	for _, take := range []func([]float64) error{e.Preview, e.Write} {
		s.inRuns(777, f.Channels, func(run noted) {
			e.Annotate(run.notes)
			require.NoError(t, take(run.samples))
		})
	}
	require.NoError(t, e.Close())
	return file.Bytes()
}

func decodeNoted(t *testing.T, file []byte, from int64) (s noted) {
	d, err := codec.NewDecoder(bytes.NewReader(file), codec.DecoderOptions{})
	require.NoError(t, err)
	require.NoError(t, d.SeekFrame(from))
	for buffer := make([]float64, 1000); ; {
		n, err := d.Read(buffer)
		if errors.Is(err, io.EOF) {
			return s
		}
		require.NoError(t, err)
		s.append(buffer[:n], d.Notes(), d.Format().Channels)
	}
}

func (s noted) viaPackets(t *testing.T, f codec.Format, o codec.Options, frames int) (back noted, size int64) {
	e, d := packetPair(t, f, o)
	s.inRuns(frames, f.Channels, func(run noted) {
		e.Annotate(run.notes)
		packet, err := e.Encode(nil, run.samples)
		require.NoError(t, err)
		samples, err := d.Decode(nil, packet)
		require.NoError(t, err)
		back.append(samples, d.Notes(), f.Channels)
	})
	return back, e.Stats().Bytes
}

var longTable = codec.Format{Rate: 100, Channels: 2, Encoding: codec.Table, Timed: true, Notes: true, Series: true}

// threeSensors returns the rows of a thermometer, a power meter and a counter in turn.
func threeSensors(rows int) (s noted) {
	for row := range rows {
		turn := float64(row / 3)
		value := []float64{20 + math.Sin(turn/90), 850 + 400*math.Sin(turn/31), turn * 0.37}[row%3]
		s.samples = append(s.samples, turn, math.Round(value*1000)/1000)
		s.notes = append(s.notes, codec.Note{Frame: row, Text: []string{"room", "power", "energy"}[row%3]})
		if row%500 == 7 {
			s.notes = append(s.notes, codec.Note{Frame: row, Key: codec.MaxNoteKey, Text: strings.Repeat("\xff,", row%11)})
		}
	}
	return s
}

func TestNotesComeBackUnderEveryTarget(t *testing.T) {
	for i, o := range []codec.Options{
		{Target: codec.Lossless()}, {Target: codec.SNR(20)}, {Target: codec.MaxError(0.5)}, {Target: codec.Bitrate(1)},
		{Target: codec.SegmentalSNR(20)}, {Preset: codec.BestPreset}, {Mode: codec.Flagged}, {Mode: codec.PCM},
	} {
		f, s := longTable, threeSensors(1500)
		f.Series = i%3 != 2
		assert.Equal(t, s.notes, decodeNoted(t, s.encode(t, f, o), 0).notes, "%v in a file", o)
		back, _ := s.viaPackets(t, f, o, 50)
		assert.Equal(t, s.notes, back.notes, "%v live", o)
	}
}

func TestNotesFollowASeek(t *testing.T) {
	s := threeSensors(20_000)
	back := decodeNoted(t, s.encode(t, longTable, codec.Options{Target: codec.Lossless()}), 19_507)
	requireSame(t, s.samples[2*19_507:], back.samples)
	assert.Equal(t, []codec.Note{{Text: "power"}, {Key: codec.MaxNoteKey, Text: "\xff,\xff,\xff,\xff,"}, {Frame: 1, Text: "energy"}}, back.notes[:3])
}

func TestHeavyNotesEndABlockEarly(t *testing.T) {
	s, text := noted{samples: make([]float64, 90)}, strings.Repeat("z", 100_000)
	for frame := range s.samples {
		s.notes = append(s.notes, codec.Note{Frame: frame, Text: text})
	}
	file := s.encode(t, codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table, Notes: true}, codec.Options{})
	info, err := codec.Inspect(bytes.NewReader(file))
	require.NoError(t, err)
	assert.EqualValues(t, 3, info.Blocks)
	assert.True(t, slices.Equal(s.notes, decodeNoted(t, file, 0).notes))
}

func TestBadNotesAreRefused(t *testing.T) {
	for cause, notes := range map[string][]codec.Note{
		"frame 2 of 2":   {{Frame: 2}},
		"frame -1":       {{Frame: -1}},
		"not 4096":       {{Key: 4096}},
		"out of order":   {{Key: 1}, {Key: 1}},
		"than 4 MiB":     {{Text: strings.Repeat("x", 4<<20)}},
		"does not allow": {{}},
	} {
		f := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table, Notes: cause != "does not allow"}
		e, err := codec.NewEncoder(io.Discard, f, codec.Options{})
		require.NoError(t, err)
		e.Annotate(notes)
		assert.ErrorContains(t, e.Write([]float64{1, 2}), cause)
		live, _ := packetPair(t, f, codec.Options{})
		live.Annotate(notes)
		_, err = live.Encode(nil, []float64{1, 2})
		assert.ErrorContains(t, err, cause)
	}
}

func TestEachSeriesIsPredictedFromItsOwnPast(t *testing.T) {
	s, merged, exact := threeSensors(6000), longTable, codec.Options{Target: codec.Lossless()}
	merged.Series = false
	apart := s.encode(t, longTable, exact)
	requireSame(t, s.samples, decodeNoted(t, apart, 0).samples)
	assert.Less(t, len(apart), len(s.encode(t, merged, exact))*3/4)

	back, size := s.viaPackets(t, longTable, exact, 30)
	requireSame(t, s.samples, back.samples)
	_, mergedSize := s.viaPackets(t, merged, exact, 30)
	assert.Less(t, size, mergedSize)
}

func TestALoudSeriesDoesNotDrownAQuietOne(t *testing.T) {
	s := threeSensors(6000)
	back := decodeNoted(t, s.encode(t, longTable, codec.Options{Target: codec.SNR(30)}), 0)
	room, roomBack := column(s.samples, 1, 6), column(back.samples, 1, 6)
	for i := range room {
		room[i], roomBack[i] = room[i]-20, roomBack[i]-20
	}
	assert.Greater(t, snr(room, roomBack), 27.0)
	assert.True(t, slices.IsSorted(column(back.samples, 5, 6)), "the counter never falls")
}

func ExampleNote() {
	format := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Table, Notes: true}
	var file bytes.Buffer
	encoder, err := codec.NewEncoder(&file, format, codec.Options{Target: codec.Lossless()})
	if err != nil {
		panic(err)
	}
	encoder.Annotate([]codec.Note{{Frame: 1, Text: "door opened"}})
	if err := cmp.Or(encoder.Write([]float64{21.5, 21.5, 19.8}), encoder.Close()); err != nil {
		panic(err)
	}

	decoder, err := codec.NewDecoder(&file, codec.DecoderOptions{})
	if err != nil {
		panic(err)
	}
	samples := make([]float64, 3)
	_, err = decoder.Read(samples)
	fmt.Println(samples, decoder.Notes(), err)
	// Output: [21.5 21.5 19.8] [{1 0 door opened}] <nil>
}
