package signalfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec/signalfile/internal/g726file"
	"github.com/nutc/nutc/codec/signalfile/internal/stream"
)

// A signature is how a format begins. A ? matches any byte.
type signature struct{ magic, name string }

func (s signature) matches(head []byte) bool {
	if len(head) < len(s.magic) {
		return false
	}
	for i := range len(s.magic) {
		if s.magic[i] != '?' && s.magic[i] != head[i] {
			return false
		}
	}
	return true
}

// foreignAudio is what ffmpeg converts.
var foreignAudio = []signature{
	{"OggS\x00", "Ogg (Vorbis, Opus or FLAC)"}, {"FORM????AIF", "AIFF"}, {"????ftyp", "MP4 (M4A, AAC or ALAC)"},
	{"caff\x00", "Core Audio (CAF)"}, {".snd\x00", "Sun AU"}, {"wvpk", "WavPack"}, {"MAC ?\x0f", "Monkey's Audio"},
	{"TTA1", "True Audio"}, {"MPCK", "Musepack"}, {"#!AMR", "AMR"}, {"\x1a\x45\xdf\xa3", "Matroska or WebM"},
	{"\x30\x26\xb2\x75", "Windows Media (WMA)"}, {"riff\x2e\x91\xcf\x11", "Sony Wave64"}, {"RIFF????AVI ", "AVI"},
	{"DSD \x1c", "DSD (DSF)"}, {"FRM8", "DSD (DFF)"}, {"NIST_1A", "NIST SPHERE"}, {"Creative Voi", "Creative VOC"},
	{"\x0b\x77", "AC-3"}, {"\xff\xf1", "AAC"}, {"\xff\xf9", "AAC"}, {"\xff\xfb", "MP3"}, {"\xff\xfa", "MP3"},
	{"\xff\xf3", "MP3"}, {"\xff\xf2", "MP3"}, {"\xff\xe3", "MP3"}, {"\xff\xe2", "MP3"}, {"\xff\xfd", "MP2"},
}

// foreignData is what may hold a signal, with the way to get it out.
var foreignData = []signature{
	{"PK\x03\x04", "a ZIP archive or a spreadsheet (XLSX, ODS): unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook (XLS): save the sheet as CSV"},
	{"\x1f\x8b\x08", "compressed with gzip: pipe it in through gzip -dc"},
	{"\xfd7zXZ", "compressed with xz: pipe it in through xz -dc"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: pipe it in through zstd -dc"},
	{"BZh?1AY", "compressed with bzip2: pipe it in through bzip2 -dc"},
	{"\x93NUMPY", "a NumPy array: save it with tofile for --raw, or with savetxt as CSV"},
	{"\x89HDF", "an HDF5 file: export the signal as CSV"},
	{"MATLAB ?.? MAT", "a MATLAB file: export the signal as CSV"},
	{"PAR1\x15", "a Parquet file: export the signal as CSV"},
}

// native is what is read here, and the stream that the encoder makes of it.
var native = []struct {
	signature
	kind Kind
}{
	{signature{"RIFF????WAVE", "a WAV file"}, WAV}, {signature{"RIFX????WAVE", "a WAV file"}, WAV},
	{signature{"RF64????WAVE", "a WAV file"}, WAV}, {signature{"BW64????WAVE", "a WAV file"}, WAV},
	{signature{"fLaC", "a FLAC file"}, FLAC},
	{signature{streamMagic, "a .nutc stream"}, ""},
}

const streamMagic = "NUTC"

// recognise returns the input's kind. The options come first, then a header,
// then the name.
func recognise(in *stream.Input, o *ReadOptions) (kind Kind, err error) {
	named := endingOf(o.Path)
	if named.kind == G726 || named.kind == G726LE || named.layout != "" {
		kind = named.kind
	}
	if o.Raw != "" {
		return Raw, nil
	}
	if kind = cmp.Or(o.Codes, kind); kind != "" && container(in) == "" {
		return kind, nil
	}
	if kind, err = sniff(in, o.Warn); kind == WAV && g726file.IsWAV(in) {
		kind = G726WAV
	}
	return kind, err
}

// container names the format whose header the input starts with, if any. It goes
// only by signatures too long for samples to match by chance, and waits for a
// pipe only while one of them may be arriving.
func container(in *stream.Input) string {
	all := slices.Concat(foreignAudio, foreignData, id3Tags)
	for _, n := range native {
		all = append(all, n.signature)
	}
	for _, s := range all {
		if len(s.magic)-strings.Count(s.magic, "?") < 4 {
			continue
		}
		for want := 1; ; want = in.Buffered() + 1 {
			_, err := in.Peek(want)
			head, _ := in.Peek(min(in.Buffered(), len(s.magic)))
			if s.matches(head) {
				name, _, _ := strings.Cut(s.name, ":")
				return name
			}
			if err != nil || s.magic[0] == '?' || !(signature{magic: s.magic[:len(head)]}).matches(head) {
				break
			}
		}
	}
	return ""
}

var id3Tags = []signature{{"ID3\x02\x00", "tagged audio"}, {"ID3\x03\x00", "tagged audio"}, {"ID3\x04\x00", "tagged audio"}}

// sniff recognises a file by its first bytes. Whatever is not known to be
// something else is tried as CSV.
func sniff(in *stream.Input, warn stream.Warner) (Kind, error) {
	head, err := peekHead(in)
	if err != nil {
		return "", err
	}
	if tagged := (signature{magic: "ID3???????"}).matches(head) && head[3] < ' '; tagged {
		size := int64(head[6])<<21 | int64(head[7])<<14 | int64(head[8])<<7 | int64(head[9])
		if err := in.Skip(10 + size); err != nil {
			return "", err
		}
		if head, _ = in.Peek(12); kindOfHead(head) == CSV {
			return "", refuseAudio("MP3")
		}
		warn.Warnf("the ID3 tag in front of the file is left out")
	}
	if bytes.HasPrefix(head, []byte(streamMagic)) {
		return "", errors.New("the input is already encoded (it is a .nutc stream): `decoder` turns it back into a signal")
	}
	for _, s := range foreignAudio {
		if s.matches(head) {
			return "", refuseAudio(s.name)
		}
	}
	for _, s := range foreignData {
		if s.matches(head) {
			return "", fmt.Errorf("the input is %s", s.name)
		}
	}
	return kindOfHead(head), nil
}

// peekHead returns enough bytes to tell formats apart. It does not wait for
// more than two lines of text, which may be all that a live source has sent.
func peekHead(in *stream.Input) ([]byte, error) {
	const enough = 16
	for want := 1; ; want = in.Buffered() + 1 {
		_, err := in.Peek(want)
		head, _ := in.Peek(min(in.Buffered(), enough))
		switch {
		case errors.Is(err, io.EOF) && len(head) == 0:
			return nil, errors.New("the input is empty")
		case err != nil && !errors.Is(err, io.EOF):
			return nil, err
		case err != nil, len(head) == enough, bytes.Count(head, []byte("\n")) >= 2 && !bytes.HasPrefix(head, []byte("RIF")):
			return head, nil
		}
	}
}

func kindOfHead(head []byte) Kind {
	for _, n := range native {
		if n.matches(head) {
			return n.kind
		}
	}
	return CSV
}

func refuseAudio(name string) error {
	return fmt.Errorf("the input is %s, which is not read here; convert it with: ffmpeg -i INPUT OUTPUT.flac", name)
}
