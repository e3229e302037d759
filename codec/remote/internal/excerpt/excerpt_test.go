package excerpt

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
)

// A signal is samples with their notes.
type signal struct {
	samples []float64
	notes   []codec.Note
}

func (s *signal) add(channels int, samples []float64, notes []codec.Note) {
	for _, note := range notes {
		note.Frame += len(s.samples) / channels
		s.notes = append(s.notes, note)
	}
	s.samples = append(s.samples, samples...)
}

// stream sends samples live, and returns the excerpt from a packet on with what it holds.
func stream(t *testing.T, f codec.Format, o codec.Options, samples []float64, packetFrames, fromPacket int) (e Excerpt, want signal) {
	t.Helper()
	encoder, err := codec.NewPacketEncoder(f, o)
	require.NoError(t, err)
	decoder, err := codec.NewPacketDecoder(encoder.Header())
	require.NoError(t, err)
	e = Excerpt{Header: encoder.Header(), From: int64(fromPacket * packetFrames)}
	var records []bitstream.Record
	for part := range slices.Chunk(samples, packetFrames*f.Channels) {
		if f.Notes && e.To%500 == 7 {
			encoder.Annotate([]codec.Note{{Key: 3, Text: strconv.Itoa(int(e.To))}})
		}
		record := bitstream.Record{Kind: bitstream.Continuation, Position: e.To}
		record.Payload, err = encoder.Encode(nil, part)
		require.NoError(t, err)
		if info, _ := decoder.Peek(record.Payload); info.StartsBlock {
			if record.Kind = bitstream.Block; e.To <= e.From {
				records = nil
			}
		}
		decoded, err := decoder.DecodeAt(nil, e.To, record.Payload)
		require.NoError(t, err)
		if e.To >= e.From {
			want.add(f.Channels, decoded, decoder.Notes())
		}
		records, e.To = append(records, record), e.To+int64(len(part)/f.Channels)
	}
	e.Records = func(yield func(bitstream.Record, error) bool) {
		for _, record := range records {
			if !yield(record, nil) {
				return
			}
		}
	}
	return e, want
}

func decode(t *testing.T, file []byte) (got signal) {
	t.Helper()
	decoder, err := codec.NewDecoder(bytes.NewReader(file), codec.DecoderOptions{})
	require.NoError(t, err)
	for buffer := make([]float64, 3000); ; {
		n, err := decoder.Read(buffer)
		if errors.Is(err, io.EOF) {
			return got
		}
		require.NoError(t, err)
		got.add(decoder.Format().Channels, buffer[:n], decoder.Notes())
	}
}

func offlineSize(t *testing.T, f codec.Format, o codec.Options, s signal) int {
	t.Helper()
	var file bytes.Buffer
	encoder, err := codec.NewEncoder(&file, f, o)
	require.NoError(t, err)
	encoder.Annotate(s.notes)
	require.NoError(t, errors.Join(encoder.Write(s.samples), encoder.Close()))
	return file.Len()
}

func TestAnExcerptHasTheSameSamplesInNearlyTheOfflineSize(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var rows, sound []float64
	for i, heat, damp := 0, 2150.0, 450.0; i < 3600; i++ {
		heat, damp = heat+8*random.NormFloat64(), damp+2*random.NormFloat64()
		rows = append(rows, float64(i), math.Round(heat)/100, math.Round(damp)/10)
	}
	for i := range 48_000 {
		sound = append(sound, math.Round(5000*math.Sin(float64(i)/5)*math.Sin(float64(i)/900)+90*random.NormFloat64()))
	}
	table := codec.Format{Rate: 1, Channels: 3, Encoding: codec.Table, Timed: true, Notes: true}
	audio := codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Integer, Bits: 16}
	for name, c := range map[string]struct {
		format             codec.Format
		target             codec.Target
		samples            []float64
		packetFrames, from int
		small              bool
	}{
		"rows":                  {table, codec.Lossless(), rows, 1, 0, true},
		"later rows":            {table, codec.Lossless(), rows, 1, 1000, true},
		"bounded rows":          {table, codec.MaxError(0.05), rows, 1, 0, true},
		"later bounded rows":    {table, codec.MaxError(0.05), rows, 10, 100, true},
		"rows at an SNR":        {table, codec.SNR(30), rows[:900], 1, 100, false},
		"sound":                 {audio, codec.Lossless(), sound, 160, 7, true},
		"bounded sound":         {audio, codec.MaxError(30), sound, 160, 0, true},
		"sound in mid-block":    {audio, codec.MaxError(30), sound[:8000], 160, 7, false},
		"sound at a steady SNR": {audio, codec.SegmentalSNR(20), sound[:8000], 100, 0, false},
	} {
		t.Run(name, func(t *testing.T) {
			o := codec.Options{Target: c.target}
			e, want := stream(t, c.format, o, c.samples, c.packetFrames, c.from)
			var quick, compact bytes.Buffer
			require.NoError(t, errors.Join(e.Write(&quick), e.Compact(&compact)))
			assert.True(t, assert.ObjectsAreEqual(want, decode(t, quick.Bytes())))
			assert.True(t, assert.ObjectsAreEqual(want, decode(t, compact.Bytes())))
			offline := offlineSize(t, c.format, o, signal{c.samples[int(e.From)*c.format.Channels:], want.notes})
			if t.Logf("%d bytes, and %d offline", compact.Len(), offline); c.small {
				assert.LessOrEqual(t, float64(compact.Len()), 1.15*float64(offline))
			}

			e.To++
			assert.ErrorIs(t, e.Compact(io.Discard), bitstream.ErrTruncated)
		})
	}
}
