package signalfile_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/synth"
)

func TestAnExcerptOfADiscontinuousRecording(t *testing.T) {
	whole := night.String()
	encoded := mustEncode(t, whole, codec.Lossless())
	file, warnings := cut{start: 30, duration: 38.5}.must(t, encoded)
	assert.Equal(t, "EDF holds whole records of 2 s, so the excerpt starts 0 s earlier and ends 1.5 s later\n", warnings)
	assert.Contains(t, file, "Startdate 01-JAN-2000")
	assert.Regexp(t, `01.01.0000.00.561280 +EDF\+D +2 `, file)
	assert.Contains(t, file[1280:], whole[1280+3*68:][:16]+"+0\x14\x14\x00-65\x1566\x14stage W\x14\x00")
	assert.Contains(t, file, "+2\x14\x14\x00+2.5\x14lights on\x14\x00")
	assert.NotContains(t, file, "cough")
	assert.Empty(t, read(t, []byte(file), signalfile.ReadOptions{}).warnings)

	_, _, err := cut{start: 30, duration: 1}.of(t, bytes.NewBuffer(encoded))
	require.ErrorContains(t, err, "save the stream first")
}

func TestAnExcerptFromAPipeHasItsOwnAnnotations(t *testing.T) {
	continuous := strings.Replace(night.String(), "EDF+D", "EDF+C", 1)
	file, warnings, err := cut{start: 2, duration: 4}.of(t, bytes.NewBuffer(mustEncode(t, continuous, codec.Lossless())))
	require.NoError(t, err)
	assert.Contains(t, warnings, "the annotations that were stored in its records")
	assert.Regexp(t, "(?s)-1\x1566\x14stage W.*\\+3\x14cough", file)
}

func TestAPlainExcerptStartsOnAWholeSecond(t *testing.T) {
	e := synth.EDF{Duration: "0.25", Records: 60, Signals: night.Signals[:1]}
	file, warnings := cut{start: 2.6, duration: 1}.must(t, mustEncode(t, e.String(), codec.Lossless()))
	assert.Contains(t, warnings, "starts 0.5938 s earlier")
	assert.Regexp(t, `31.12.9923.59.52512 +7 `, file)
	assert.Equal(t, e.String()[512+8*16:][:7*16], file[512:])
}

func TestChosenChannels(t *testing.T) {
	whole := night.String()
	encoded, s := mustEncode(t, whole, codec.Lossless()), read(t, []byte(whole), signalfile.ReadOptions{})
	_, _, err := cut{kind: signalfile.CSV}.of(t, bytes.NewReader(encoded))
	require.ErrorContains(t, err, `WriteOptions.Channels. At 4 Hz: "C3", "Event marker". At 1 Hz: "SpO2"`)

	table, warnings := cut{kind: signalfile.CSV, channels: []int{1}, start: 5, duration: 62}.must(t, encoded)
	assert.Empty(t, warnings)
	assert.Equal(t, fmt.Sprintf("time_s,SpO2 (uV)\n5,%g\n66,%g\n", s.samples[20*3+1]/4+100, s.samples[24*3+1]/4+100), table)

	wav, warnings := cut{kind: signalfile.WAV, channels: []int{2, 0}}.must(t, encoded)
	assert.Regexp(t, "(?s)counts.*joins its records.*annotations", warnings)
	audio := read(t, []byte(wav), signalfile.ReadOptions{})
	assert.Equal(t, codec.Format{Rate: 4, Channels: 2, Encoding: codec.Integer, Bits: 16}, audio.Format)
	assert.Equal(t, []float64{s.samples[47*3+2], s.samples[47*3]}, audio.samples[47*2:])

	edf, _ := cut{channels: []int{1}}.must(t, encoded)
	slow := read(t, []byte(edf), signalfile.ReadOptions{})
	assert.Empty(t, slow.warnings)
	assert.Equal(t, []string{"SpO2"}, signalfile.Names(slow.Format))
	assert.Equal(t, s.samples[44*3+1:][:1], slow.samples[11:])
	assert.Contains(t, edf, "+5\x14cough")
}
