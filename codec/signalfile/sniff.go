package signalfile

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/nutc/nutc/internal/signalfile/g726file"
	"github.com/nutc/nutc/internal/signalfile/stream"
	"github.com/nutc/nutc/internal/signalfile/wavfile"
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

// native is what is read here, and the stream that the encoder makes of it.
var native = []struct {
	signature
	kind Kind
}{
	{signature{"RIFF????WAVE", "a WAV file"}, WAV}, {signature{"RIFX????WAVE", "a WAV file"}, WAV},
	{signature{"RF64????WAVE", "a WAV file"}, WAV}, {signature{"BW64????WAVE", "a WAV file"}, WAV},
	{signature{"riff\x2e\x91\xcf\x11", "a Wave64 file"}, WAV},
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
	if kind = cmp.Or(o.Kind, kind); kind != "" && container(in) == "" {
		return kind, nil
	}
	if kind, err = sniff(in, o.Path, o.Warn); kind == WAV && g726file.IsWAV(in) {
		kind = G726WAV
	}
	return kind, err
}

// container names the format whose header the input starts with, if any. It goes
// only by signatures too long for samples to match by chance, and waits for a
// pipe only while one of them may be arriving.
func container(in *stream.Input) string {
	all := slices.Concat(integerAudio, otherAudio, foreignData, id3Tags)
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
	if isRecording(in) {
		return "an EDF or BDF recording"
	}
	head, _ := in.Peek(in.Buffered())
	name, _ := instrumentFormat(head)
	return name
}

var id3Tags = []signature{{"ID3\x02\x00", "tagged audio"}, {"ID3\x03\x00", "tagged audio"}, {"ID3\x04\x00", "tagged audio"}}

// sniff recognises a file by its first bytes. Whatever is not known to be
// something else is tried as CSV.
func sniff(in *stream.Input, path string, warn stream.Warner) (Kind, error) {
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
			return "", refuseAudio("MP3", wavfile.ConvertAdvice)
		}
		warn.Warnf("the ID3 tag in front of the file is left out")
	}
	if bytes.HasPrefix(head, []byte(streamMagic)) {
		return "", errors.New("the input is already encoded (it is a .nutc stream): `decoder` turns it back into a signal")
	}
	if kind := kindOfHead(head); kind != CSV {
		return kind, nil
	}
	if isRecording(in) {
		return EDF, nil // or BDF, as its reader will tell
	}
	return CSV, cmp.Or(refuseByName(path), refuseInstruments(in, path, warn), refuseBySignature(head))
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
