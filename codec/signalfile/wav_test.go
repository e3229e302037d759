package signalfile_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-audio/audio"
	"github.com/go-audio/wav"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
)

func u16(v int) string    { return string(binary.LittleEndian.AppendUint16(nil, uint16(v))) }
func u32(v uint32) string { return string(binary.LittleEndian.AppendUint32(nil, v)) }

func chunk(id, body string) string {
	return id + u32(uint32(len(body))) + body + "\x00"[:len(body)%2]
}

func riff(chunks ...string) string { return chunk("RIFF", "WAVE"+strings.Join(chunks, "")) }

func fmtBody(tag, channels, width, bits int) string {
	return u16(tag) + u16(channels) + u32(8000) + u32(uint32(8000*channels*width)) + u16(channels*width) + u16(bits)
}

func plainFmt(tag, channels, width, bits int) string {
	return chunk("fmt ", fmtBody(tag, channels, width, bits))
}

func extensibleFmt(tag, channels, width, valid int, mask uint32) string {
	guid := u16(tag) + "\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"
	return chunk("fmt ", fmtBody(0xFFFE, channels, width, 8*width)+u16(22)+u16(valid)+u32(mask)+guid)
}

const stored16 = "\x01\x00\xff\xff\x00\x80\xff\x7f"

var (
	values16 = []float64{1, -1, -32768, 32767}
	mono16   = plainFmt(1, 1, 2, 16)
	data16   = chunk("data", stored16)
	infoList = chunk("LIST", "INFO"+chunk("INAM", "Tone\x00")+chunk("IART", "Nobody\x00"))
	oneFrame = chunk("fact", u32(1))
)

var wavCases = []struct {
	name, file string
	samples    []float64 // values16 if nil
	exact      bool      // it comes back byte for byte
	warning    string
	fileOnly   bool // a pipe also warns that tags come too late
}{
	{name: "16-bit", file: riff(mono16, data16), exact: true},
	{name: "8-bit, odd length", file: riff(plainFmt(1, 1, 1, 8), chunk("data", "\x00\x80\xff")), samples: []float64{-128, 0, 127}, exact: true},
	{name: "24-bit", file: riff(plainFmt(1, 1, 3, 24), chunk("data", "\x00\x00\x80\xff\xff\x7f\xfe\xff\xff")), samples: []float64{-1 << 23, 1<<23 - 1, -2}, exact: true},
	{name: "32-bit", file: riff(plainFmt(1, 1, 4, 32), chunk("data", u32(1<<31)+u32(7))), samples: []float64{-1 << 31, 7}, exact: true},
	{name: "12-bit", file: riff(plainFmt(1, 1, 2, 12), chunk("data", "\x10\x00\xf0\xff")), samples: []float64{1, -1}},
	{name: "24 bits in 32", file: riff(extensibleFmt(1, 1, 4, 24, 4), chunk("data", u32(0xFFFFFF00))), samples: []float64{-1}},
	{name: "20 bits in 24", file: riff(extensibleFmt(1, 1, 3, 20, 4), chunk("data", "\xf0\xff\xff")), samples: []float64{-1}, exact: true},
	{name: "stray low bits", file: riff(extensibleFmt(1, 1, 2, 12, 4), chunk("data", "\x11\x00")), samples: []float64{1}, warning: "not all 0"},
	{name: "quad mask", file: riff(extensibleFmt(1, 4, 2, 16, 0x603), data16), exact: true},
	{name: "float beyond full scale", file: riff(chunk("fmt ", fmtBody(3, 2, 4, 32)+u16(0)), oneFrame, chunk("data", u32(math.Float32bits(1.5))+u32(0x7FC00000))), samples: []float64{1.5, nan}, exact: true},
	{name: "extensible double", file: riff(extensibleFmt(3, 1, 8, 64, 0), oneFrame, chunk("data", u32(0)+u32(0xBFE00000))), samples: []float64{-0.5}, exact: true},
	{name: "µ-law", file: riff(plainFmt(7, 1, 1, 8), chunk("data", "\xff\x7f\x00")), samples: []float64{0, math.Copysign(0, -1), -32124}},
	{name: "A-law", file: riff(plainFmt(6, 1, 1, 8), chunk("data", "\xd5\x2a")), samples: []float64{8, -32256}},
	{name: "empty", file: riff(mono16, chunk("data", "")), samples: []float64{}, exact: true},
	{name: "empty, then tags", file: riff(mono16, chunk("data", ""), infoList), samples: []float64{}, fileOnly: true},
	{name: "tags", file: riff(mono16, infoList, chunk("bext", strings.Repeat("\x00", 603)), data16), exact: true},
	{name: "odd chunk with no pad", file: riff(mono16, "iXML"+u32(1)+"x", data16)},
	{name: "data before fmt", file: riff(data16, mono16)},
	{name: "ID3v2 in front", file: "ID3\x03\x00\x00\x00\x00\x00\x02xx" + riff(mono16, data16), warning: "ID3"},
	{name: "ID3v1 appended", file: riff(mono16, data16) + "TAGTone" + strings.Repeat("\x00", 121), fileOnly: true},
	{name: "piped by ffmpeg", file: "RIFF" + u32(1<<32-1) + "WAVE" + mono16 + "data" + u32(1<<32-1) + stored16},
	{name: "piped by sox", file: "RIFF" + u32(0x7FFFF024) + "WAVE" + mono16 + "data" + u32(0x7FFFF000) + stored16},
	{name: "never finished", file: riff(mono16, chunk("data", "")) + stored16},
	{name: "length out of date", file: riff(mono16, data16) + stored16 + stored16, warning: "16 bytes after the end"},
	{name: "cut short", file: riff(mono16, chunk("data", stored16+stored16))[:44+9], warning: "4 of the 8 frames"},
	{name: "huge chunk after", file: riff(mono16, data16, "LIST"+u32(1<<30)+"INFO"), warning: "ends inside"},
	{name: "RF64", file: "RF64" + u32(1<<32-1) + "WAVE" + chunk("ds64", u32(92)+u32(0)+u32(8)+u32(0)+u32(4)+u32(0)+u32(0)) + mono16 + "data" + u32(1<<32-1) + stored16 + chunk("JUNK", "abcd")},
	{name: "RIFX", file: "RIFX\x00\x00\x00\x2cWAVEfmt \x00\x00\x00\x10\x00\x01\x00\x01\x00\x00\x1f\x40\x00\x00\x3e\x80\x00\x02\x00\x10data\x00\x00\x00\x08\x00\x01\xff\xff\x80\x00\x7f\xff"},
}

func TestWAVCases(t *testing.T) {
	for _, c := range wavCases {
		if c.samples == nil {
			c.samples = values16
		}
		for via, source := range sources {
			t.Run(c.name+"/"+via, func(t *testing.T) {
				s, err := tryRead(source([]byte(c.file)), signalfile.ReadOptions{})
				require.NoError(t, err)
				requireSame(t, c.samples, s.samples)
				assert.Equal(t, 8000.0, s.Rate)
				if via == "file" {
					assert.EqualValues(t, len(c.samples)/s.Channels, s.frames)
				}
				if c.fileOnly && via != "file" {
					assertWarning(t, "too late in a pipe", s.warnings)
				} else {
					assertWarning(t, c.warning, s.warnings)
				}

				file, warnings := write(t, signalfile.KindOf(s.Format), s)
				assert.Empty(t, warnings)
				if c.exact {
					assert.Equal(t, c.file, string(file))
				}
				var piped, sized bytes.Buffer
				writeTo(t, &piped, signalfile.WAV, s, signalfile.WriteOptions{})
				writeTo(t, &sized, signalfile.WAV, s, signalfile.WriteOptions{Frames: int64(len(c.samples) / s.Channels)})
				for _, written := range [][]byte{file, piped.Bytes(), sized.Bytes()} {
					again := read(t, written, signalfile.ReadOptions{})
					requireSame(t, c.samples, again.samples)
					assert.Empty(t, again.warnings)
					assert.Equal(t, s.Bits, again.Bits)
				}
				if len(c.samples) > 0 {
					assert.Equal(t, file, sized.Bytes())
				}
			})
		}
	}
}

func TestRefusalsNameTheFormat(t *testing.T) {
	for file, want := range map[string]string{
		"":                                     "empty",
		"NUTC\x01\x00":                         "already encoded",
		"ID3\x03\x00\x00\x00\x00\x00\x00\xff":  "MP3, which is not read here; convert it with: ffmpeg",
		"\xff\xfb\x90\x00":                     "MP3",
		"OggS\x00\x02":                         "Ogg",
		"FORM\x00\x00\x10\x00AIFFCOMM":         "AIFF",
		"\x00\x00\x00\x1cftypM4A":              "MP4",
		"PK\x03\x04":                           "save the sheet as CSV",
		"\x1f\x8b\x08\x00":                     "gzip -dc",
		riff(plainFmt(0x11, 1, 1, 4), data16):  "IMA ADPCM (format tag 0x0011)",
		riff(plainFmt(1, 1, 4, 24), data16):    "24-bit PCM in 4-byte slots",
		riff(plainFmt(1, 1, 8, 64), data16):    "not supported",
		riff(plainFmt(1, 0, 2, 16), data16):    "0 channels",
		riff(plainFmt(1, 1025, 2, 16), data16): "1025 channels",
		riff(data16):                           "no fmt chunk",
		riff(mono16):                           "cut short",
		riff(mono16, "LIST"+u32(1<<31)):        "cut short",
		riff(chunk("fmt ", "ab"), data16):      "at least 16",
		riff(mono16, stored16, data16):         "not the name of a chunk",
	} {
		for _, source := range sources {
			_, err := tryRead(source([]byte(file)), signalfile.ReadOptions{})
			assert.ErrorContains(t, err, want)
		}
	}
}

func TestWrongOptionsAreNamed(t *testing.T) {
	for want, o := range map[string]signalfile.ReadOptions{
		"give it with ReadOptions.Rate":   {Raw: "s16le"},
		"use one of s16le":                {Raw: "s16", Rate: 1},
		"needs ReadOptions.Raw":           {Channels: 2},
		"must be above 0":                 {Rate: nan},
		"must be 1 to 1024":               {Raw: "u8", Rate: 1, Channels: 1025},
		"ReadOptions.Rate does not resam": {Rate: 44100},
	} {
		_, err := tryRead(strings.NewReader(riff(mono16, data16)), o)
		assert.ErrorContains(t, err, want)
	}
}

func TestIgnoreLengthRecoversSamples(t *testing.T) {
	s := read(t, []byte(riff(mono16, data16)+stored16), signalfile.ReadOptions{IgnoreLength: true})
	requireSame(t, slices.Concat(values16, values16), s.samples)
	assert.Empty(t, s.warnings)
}

func TestMetadataIsSmall(t *testing.T) {
	assert.Empty(t, read(t, []byte(riff(mono16, data16)), signalfile.ReadOptions{}).Metadata)
	assert.Empty(t, read(t, []byte(riff(mono16, infoList, data16, infoList)), signalfile.ReadOptions{NoTags: true}).Metadata)
	assert.Equal(t, "\xa0\x10\x04", string(read(t, []byte(riff(extensibleFmt(1, 2, 2, 16, 3), data16)), signalfile.ReadOptions{}).Metadata))
	assert.Less(t, len(read(t, []byte(riff(mono16, chunk("bext", strings.Repeat("\x00", 602)), data16)), signalfile.ReadOptions{}).Metadata), 30)
}

func TestASecondReaderFollowsASeek(t *testing.T) {
	file := strings.NewReader(riff(mono16, data16, infoList))
	first, err := tryRead(file, signalfile.ReadOptions{})
	require.NoError(t, err)
	_, err = file.Seek(0, io.SeekStart)
	require.NoError(t, err)
	second, err := tryRead(file, signalfile.ReadOptions{})
	require.NoError(t, err)
	assert.Equal(t, first, second)
}

func TestAPipeDeliversWhatHasArrived(t *testing.T) {
	in, microphone := io.Pipe()
	go func() { _, _ = io.WriteString(microphone, riff(mono16, chunk("data", ""))+stored16[:5]) }()
	r, err := signalfile.NewReader(in, signalfile.ReadOptions{})
	require.NoError(t, err)
	buf := make([]float64, 100)
	n, err := r.Read(buf)
	require.NoError(t, err)
	assert.Equal(t, values16[:2], buf[:n])
}

func TestAppendedOutputIsNotPatched(t *testing.T) {
	f, err := os.OpenFile(filepath.Join(t.TempDir(), "log.wav"), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	require.NoError(t, err)
	writeTo(t, f, signalfile.WAV, read(t, []byte(riff(mono16, data16)), signalfile.ReadOptions{}), signalfile.WriteOptions{})
	require.NoError(t, f.Close())
	file, err := os.ReadFile(f.Name())
	require.NoError(t, err)
	requireSame(t, values16, read(t, file, signalfile.ReadOptions{}).samples)
}

func TestGoAudioAgrees(t *testing.T) {
	for _, bits := range []int{16, 24, 32} {
		s := tone(codec.Format{Rate: 44100, Channels: 2, Encoding: codec.Integer, Bits: bits}, 1000)
		file, _ := write(t, signalfile.WAV, s)
		theirs, err := wav.NewDecoder(bytes.NewReader(file)).FullPCMBuffer()
		require.NoError(t, err)
		assert.Equal(t, &audio.Format{NumChannels: 2, SampleRate: 44100}, theirs.Format)
		requireSame(t, s.samples, theirs.AsFloatBuffer().Data)

		f, err := os.Create(filepath.Join(t.TempDir(), "theirs.wav"))
		require.NoError(t, err)
		encoder := wav.NewEncoder(f, 44100, bits, 2, 1)
		encoder.Metadata = &wav.Metadata{Title: "Tone", Artist: "Nobody"}
		require.NoError(t, encoder.Write(theirs))
		require.NoError(t, encoder.Close())
		require.NoError(t, f.Close())
		file, err = os.ReadFile(f.Name())
		require.NoError(t, err)
		ours := read(t, file, signalfile.ReadOptions{})
		requireSame(t, s.samples, ours.samples)

		file, _ = write(t, signalfile.WAV, ours)
		decoder := wav.NewDecoder(bytes.NewReader(file))
		decoder.ReadMetadata()
		assert.Equal(t, encoder.Metadata, decoder.Metadata)
	}
}
