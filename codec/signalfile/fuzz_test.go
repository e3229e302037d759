package signalfile_test

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/signalfile/pcm"
)

// checkFile requires that a file reads the same from a pipe, and that whatever
// is read can be written. Audio must then read back the same.
func checkFile(t *testing.T, file []byte) {
	s, err := tryRead(bytes.NewReader(file), signalfile.ReadOptions{})
	if err != nil {
		return
	}
	require.Zero(t, len(s.samples)%s.Channels)
	require.True(t, s.Rate > 0 && !math.IsInf(s.Rate, 0), "rate %v", s.Rate)
	piped, err := tryRead(bytes.NewBuffer(file), signalfile.ReadOptions{})
	require.NoError(t, err)
	requireSame(t, s.samples, piped.samples)

	var out bytes.Buffer
	kind := signalfile.KindOf(s.Format)
	if kind != signalfile.CSV && (s.Rate > 655350 || kind == signalfile.FLAC && s.Bits%8 != 0) {
		return
	}
	require.NotContains(t, writeTo(t, &out, kind, s, signalfile.WriteOptions{KeepFormulas: true}), "metadata")
	if kind != signalfile.CSV {
		requireSame(t, s.samples, read(t, out.Bytes(), signalfile.ReadOptions{}).samples)
	} else if !strings.Contains(s.warnings, "U+FFFD") {
		require.Equal(t, string(file), out.String())
	}
	writeTo(t, io.Discard, signalfile.CSV, s, signalfile.WriteOptions{PlainCSV: true, KeepFormulas: true})
}

func FuzzWAV(f *testing.F) {
	for _, c := range wavCases {
		f.Add([]byte(c.file))
	}
	f.Add(audioFile(f, "float.w64")[:120])
	f.Fuzz(checkFile)
}

func FuzzFLAC(f *testing.F) {
	for _, s := range []signal{tone(integers(2, 24), 40), read(f, []byte(riff(extensibleFmt(1, 4, 2, 16, 0), infoList, data16)), signalfile.ReadOptions{})} {
		var file bytes.Buffer
		writeTo(f, &file, signalfile.FLAC, s, signalfile.WriteOptions{})
		f.Add(file.Bytes())
	}
	f.Fuzz(checkFile)
}

func FuzzCSV(f *testing.F) {
	for _, form := range csvForms {
		f.Add([]byte(form.text))
	}
	for _, c := range csvCases {
		f.Add([]byte(c.text))
	}
	for _, c := range timeCases {
		f.Add([]byte(timeTable(c.header, c.cells)))
	}
	for _, c := range exports {
		f.Add([]byte(c.text[:min(len(c.text), 600)]))
	}
	f.Fuzz(checkFile)
}

func FuzzCSVOptions(f *testing.F) {
	for i, c := range csvCases {
		f.Add(c.text, uint16(i*2731))
	}
	f.Add("Date;Time;a\n1/2/24;9:00;1,5\n1/2/24;9:01;x\n", uint16(5))
	f.Fuzz(func(t *testing.T, text string, choice uint16) {
		pick := func(values ...string) string {
			picked := values[int(choice)%len(values)]
			choice /= uint16(len(values))
			return picked
		}
		o := signalfile.CSVOptions{
			BadRows: pick("", "skip", "missing"), DateOrder: pick("", "ymd", "mdy"), TimeColumn: pick("", "1", "2", "none"),
			BlankRows: pick("", "skip", "missing"), SkipColumns: strings.Fields(pick("", "1", "2")), Decimal: pick("", ",", "."),
			Delimiter: pick("", "space", "none", ";"), DataLine: len(pick("", "1", "22")),
		}
		if s, err := tryRead(strings.NewReader(text), signalfile.ReadOptions{CSV: o}); err == nil && s.Encoding == codec.Table {
			var out strings.Builder
			require.NotContains(t, writeTo(t, &out, signalfile.CSV, s, signalfile.WriteOptions{KeepFormulas: true}), "metadata")
			if len(o.SkipColumns) == 0 && !strings.Contains(s.warnings, "left out") && !strings.Contains(s.warnings, "U+FFFD") {
				require.Equal(t, text, out.String())
			}
		}
	})
}

// FuzzMetadata writes every kind of file with metadata from an untrusted stream.
func FuzzMetadata(f *testing.F) {
	for _, file := range []string{
		clean, "=a\n" + replace(clean, ",", ";"), timeTable("Date,Time,b", []string{"2024-03-01,10:00Z,1", "2024-03-01,10:01Z,"}),
		riff(extensibleFmt(1, 3, 4, 24, 7), infoList, chunk("data", "")),
	} {
		f.Add(read(f, []byte(file), signalfile.ReadOptions{}).Metadata, 1.5)
	}
	f.Add([]byte("\xa1\x2a\x07TITLE=x\x32\x02\x06x\x08\x03"), -1e300)
	f.Fuzz(func(t *testing.T, metadata []byte, v float64) {
		for _, format := range []codec.Format{integers(3, 16), {Rate: 1, Channels: 3, Encoding: codec.Table, Timed: true}} {
			format.Metadata = metadata
			require.Len(t, signalfile.Names(format), 3)
			frame := []float64{v, signalfile.Rounder(format)(1, v), nan}
			for _, kind := range []signalfile.Kind{signalfile.WAV, signalfile.FLAC, signalfile.Raw, signalfile.CSV} {
				var out bytes.Buffer
				w, err := signalfile.NewWriter(&out, kind, format, signalfile.WriteOptions{PlainCSV: v < 0, Path: "x.tsv"[:4+len(metadata)%2]})
				if err != nil || w.Write(frame) != nil {
					continue
				}
				require.NoError(t, w.Close())
				if kind == signalfile.CSV {
					require.False(t, bytes.HasPrefix(out.Bytes(), []byte("=")))
				} else if kind != signalfile.Raw {
					back := read(t, out.Bytes(), signalfile.ReadOptions{})
					require.Len(t, back.samples, back.Channels)
					require.Equal(t, pcm.For(format).Bits, back.Bits)
				}
			}
		}
	})
}
