package signalfile_test

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/signalfile/pcm"
)

func integers(channels, bits int) codec.Format {
	return codec.Format{Rate: 8000, Channels: channels, Encoding: codec.Integer, Bits: bits}
}

// tone returns integer audio that starts at both ends of its range.
func tone(f codec.Format, frames int) signal {
	s, random, top := signal{Format: f}, rand.New(rand.NewPCG(1, 2)), math.Ldexp(1, f.Bits-1)
	for i := range frames * f.Channels {
		s.samples = append(s.samples, float64(int64(top*(0.8*math.Sin(float64(i/f.Channels)/20)+0.001*random.Float64()))))
	}
	copy(s.samples, []float64{-top, top - 1, -top})
	return s
}

func TestRawLayoutsComeBackRaw(t *testing.T) {
	var stored []byte
	for i := range 72 * 32 {
		stored = append(stored, byte(i+i/256))
	}
	for _, name := range pcm.Names {
		t.Run(name, func(t *testing.T) {
			stored := stored
			if name[0] == 'f' { // without the signalling NaNs, which no float survives as
				stored = bytes.ReplaceAll(bytes.ReplaceAll(stored, []byte{0x7F}, []byte{1}), []byte{0xFF}, []byte{2})
			}
			s := read(t, stored, signalfile.ReadOptions{Raw: name, Rate: 0.5, Channels: 3})
			assert.EqualValues(t, len(s.samples)/3, s.frames)
			back, warnings := write(t, signalfile.KindOf(s.Format), s)
			assert.Equal(t, stored, back)
			assert.Empty(t, warnings+s.warnings)
		})
	}
}

func TestRawValues(t *testing.T) {
	for name, want := range map[string]float64{
		"s16le": 0x0180, "s16be": -0x7FFF, "u16be": 1, "u16le": 0x0180 - 0x8000, "s24be": -0x7FFEFE,
		"u24le": 0x020180 - 0x800000, "s32le": 0x03020180, "s8": -128, "u8": 0, "mulaw": 32124,
	} {
		assert.Equal(t, want, read(t, []byte{0x80, 1, 2, 3}, signalfile.ReadOptions{Raw: name, Rate: 1}).samples[0], name)
	}
	assert.Contains(t, read(t, []byte{1, 2, 3}, signalfile.ReadOptions{Raw: "s16le", Rate: 1}).warnings, "check ReadOptions.Raw and ReadOptions.Channels")
}

func TestFLACRoundTrip(t *testing.T) {
	for _, c := range []struct{ channels, bits, frames int }{
		{1, 16, 0}, {1, 16, 1}, {1, 8, 4096}, {2, 16, 9000}, {2, 24, 4099}, {3, 12, 100}, {8, 20, 300},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			s := tone(integers(c.channels, c.bits), c.frames)
			file, warnings := write(t, signalfile.FLAC, s)
			assert.Empty(t, warnings)
			if c.frames > 4000 {
				assert.Less(t, 8*len(file), len(s.samples)*c.bits*3/4, "it compresses")
			}
			var piped bytes.Buffer
			writeTo(t, &piped, signalfile.FLAC, s, signalfile.WriteOptions{})
			for _, source := range []io.Reader{bytes.NewReader(file), &piped} {
				back, err := tryRead(source, signalfile.ReadOptions{})
				require.NoError(t, err)
				requireSame(t, s.samples, back.samples)
				assert.Empty(t, back.warnings)
				assert.Equal(t, c.bits, back.Bits)
				assert.Equal(t, signalfile.FLAC, signalfile.KindOf(back.Format))
			}
		})
	}
}

func TestDamagedFLAC(t *testing.T) {
	s := tone(integers(1, 16), 9000)
	file, _ := write(t, signalfile.FLAC, s)
	cut := read(t, file[:len(file)-10], signalfile.ReadOptions{})
	requireSame(t, s.samples[:8192], cut.samples)
	assert.Contains(t, cut.warnings, "cut short")
	for at, want := range map[int]string{30: "MD5", 500: "damaged after 0 frames", 4: "STREAMINFO", 20: "32-bit"} {
		damaged := slices.Clone(file)
		damaged[at] ^= 1
		_, err := tryRead(bytes.NewReader(damaged), signalfile.ReadOptions{})
		assert.ErrorContains(t, err, want)
	}
}

func TestTagsAndMaskCrossBetweenWAVAndFLAC(t *testing.T) {
	original := riff(extensibleFmt(1, 4, 2, 16, 0x603), infoList, data16)
	file, warnings := write(t, signalfile.FLAC, read(t, []byte(original), signalfile.ReadOptions{}))
	assert.Empty(t, warnings)
	for _, comment := range []string{"TITLE=Tone", "ARTIST=Nobody", "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0603"} {
		assert.Contains(t, string(file), comment)
	}
	s := read(t, file, signalfile.ReadOptions{})
	again, _ := write(t, signalfile.FLAC, s)
	assert.Equal(t, file, again)
	back, warnings := write(t, signalfile.WAV, s)
	assert.Empty(t, warnings)
	assert.Equal(t, original, string(back))

	_, warnings = write(t, signalfile.FLAC, read(t, []byte(riff(mono16, chunk("bext", "ab"), data16)), signalfile.ReadOptions{}))
	assert.Contains(t, warnings, `["bext"]`)
}

func TestConversionsAreExactOrSaySo(t *testing.T) {
	floats := codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Float, Bits: 32}
	slow := integers(1, 16)
	slow.Rate = 2.5
	table := readCSV(t, clean, signalfile.CSVOptions{})
	for _, c := range []struct {
		name     string
		from     codec.Format
		to       signalfile.Kind
		in, want []float64
		warning  string
	}{
		{"estimates", integers(1, 16), signalfile.WAV, []float64{0.4, -1.6, 2.5}, []float64{0, -2, 2}, ""},
		{"too loud", integers(1, 16), signalfile.WAV, []float64{32768, -1e30, 65536}, []float64{32767, -32768, 32767}, "3 samples were clipped"},
		{"missing", integers(1, 24), signalfile.WAV, []float64{nan, 1}, []float64{0, 1}, "1 missing sample was"},
		{"fractional rate", slow, signalfile.WAV, []float64{1}, []float64{1}, "2.5 Hz is labelled 3 Hz"},
		{"floats from integers", floats, signalfile.FLAC, []float64{0.5, -1}, []float64{1 << 22, -1 << 23}, ""},
		{"other floats", floats, signalfile.FLAC, []float64{0x1p-30}, []float64{0}, "rounded to fit 24-bit PCM"},
		{"float peaks", floats, signalfile.FLAC, []float64{1.5}, []float64{1<<23 - 1}, "clipped"},
		{"32 bits", integers(1, 32), signalfile.FLAC, []float64{256, 257}, []float64{1, 1}, "1 sample was rounded"},
		{"10 bits", integers(1, 10), signalfile.FLAC, []float64{-512, 1}, []float64{-2048, 4}, "10-bit samples become 12-bit ones"},
		{"µ-law", codec.Format{Rate: 8000, Channels: 1, Encoding: codec.MuLaw}, signalfile.FLAC, []float64{-32124}, []float64{-32124}, ""},
		{"table", table.Format, signalfile.WAV, []float64{0, -0.145, nan}, []float64{-0.145, nan}, "time column"},
		{"audio", integers(2, 16), signalfile.CSV, []float64{1, 2, 3, nan}, []float64{0, 1, 2, 0.000125, 3, nan}, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			file, warnings := write(t, c.to, signal{Format: c.from, samples: c.in})
			assertWarning(t, c.warning, warnings)
			requireSame(t, c.want, read(t, file, signalfile.ReadOptions{}).samples)
		})
	}
	for want, f := range map[string]codec.Format{"a table has none": table.Format, "at most 8 channels": integers(9, 16), "cannot write": integers(1, 0)} {
		_, err := signalfile.NewWriter(io.Discard, signalfile.FLAC, f, signalfile.WriteOptions{})
		assert.ErrorContains(t, err, want)
	}
}

func TestAudioKeepsItsRateInCSV(t *testing.T) {
	for _, rate := range []float64{0.5, 360, 8000, 11025, 44100, 192000} {
		f := integers(1, 16)
		f.Rate = rate
		assert.Equal(t, rate, readCSV(t, writeCSV(t, tone(f, 2100), signalfile.WriteOptions{}), signalfile.CSVOptions{}).Rate)
	}
}

func TestRawOutputFollowsTheExtension(t *testing.T) {
	s := signal{Format: integers(1, 16), samples: []float64{-16384}}
	var out bytes.Buffer
	assert.Empty(t, writeTo(t, &out, signalfile.Raw, s, signalfile.WriteOptions{Path: "x.f32be"}))
	assert.Equal(t, "\xbf\x00\x00\x00", out.String())
	assert.Contains(t, writeTo(t, &out, signalfile.Raw, s, signalfile.WriteOptions{Path: "x.raw"}), "ReadOptions.Raw s16le ReadOptions.Rate 8000 ReadOptions.Channels 1")
	for path, want := range map[string]signalfile.Kind{"a.WAV": signalfile.WAV, "a.b.flac": signalfile.FLAC, "a.tsv": signalfile.CSV, "a.ul": signalfile.Raw, "a.mp3": "", "wav": ""} {
		kind, ok := signalfile.KindOfPath(path)
		assert.Equal(t, want, kind)
		assert.Equal(t, want != "", ok)
	}
}

func TestAMisleadingExtensionIsRefused(t *testing.T) {
	_, err := signalfile.NewWriter(io.Discard, signalfile.WAV, integers(1, 16), signalfile.WriteOptions{Path: "talk.MP3"})
	assert.ErrorContains(t, err, ".mp3 files are not written")
}

func TestWholeBytesRelabelsTheSamples(t *testing.T) {
	for _, kind := range []signalfile.Kind{signalfile.WAV, signalfile.FLAC} {
		var out bytes.Buffer
		assert.Empty(t, writeTo(t, &out, kind, signal{Format: integers(1, 20), samples: []float64{-3}}, signalfile.WriteOptions{WholeBytes: true}))
		s := read(t, out.Bytes(), signalfile.ReadOptions{})
		assert.Equal(t, 24, s.Bits)
		assert.Equal(t, []float64{-48}, s.samples)
	}
}

func TestLossyMuLawComesBackAsPCM(t *testing.T) {
	s := read(t, []byte{0x80}, signalfile.ReadOptions{Raw: "mulaw", Rate: 8000})
	s.Encoding, s.Bits, s.samples = codec.Integer, 16, []float64{32001}
	file, warnings := write(t, signalfile.KindOf(s.Format), s)
	assert.Equal(t, u16(32001), string(file))
	assert.Contains(t, warnings, "ReadOptions.Raw s16le")
}

func TestForeignMetadataIsLeftOutWithAWarning(t *testing.T) {
	s := tone(integers(1, 16), 4)
	for _, metadata := range []string{`{"site":4}`, "\xa0\x22\x7f", "\xa8\xff", string(readCSV(t, clean, signalfile.CSVOptions{}).Metadata)} {
		s.Metadata = []byte(metadata)
		file, warnings := write(t, signalfile.KindOf(s.Format), s)
		assert.True(t, strings.HasPrefix(string(file), "RIFF"))
		assert.Contains(t, warnings, "metadata is left out")
	}
}
