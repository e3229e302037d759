package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/signalfile/origin"
)

// StreamMagic is how a .nutc stream starts.
const StreamMagic = "NUTC"

// Open opens a file, or standard input.
func Open(path string) (*os.File, error) {
	if path == Pipe {
		if isTerminal(os.Stdin) {
			return nil, Usage(errors.New("the input is a terminal: name a file, or use a pipe"))
		}
		return os.Stdin, nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder: name a file in it", path)
	}
	return os.Open(path)
}

// Label returns what messages call an input.
func Label(path string) string {
	if path == Pipe {
		return "standard input"
	}
	return path
}

// In puts an input's name before an error, if there is one and it lacks the name.
func In(path string, err error) error {
	if named, ok := errors.AsType[inputError](err); err == nil || ok && named.path == path {
		return err
	}
	return inputError{path, err}
}

type inputError struct {
	path string
	err  error
}

func (e inputError) Error() string { return Label(e.path) + ": " + e.err.Error() }

func (e inputError) Unwrap() error { return e.err }

// A Source gives the samples of a signal, whole frames at a time.
type Source interface {
	Format() codec.Format
	// Frames returns the length, or −1 if only reading will tell.
	Frames() int64
	Read(dst []float64) (int, error)
}

// A Signal is an input, opened as samples. Its errors carry its name.
type Signal struct {
	Source
	// Encoded is set instead of Source, if [OpenToSend] has found a .nutc stream.
	Encoded io.Reader

	path  string
	file  *os.File
	start int64 // where the signal starts in file, or −1 if that is a pipe
	open  func(warn func(string)) (Source, error)
}

// OpenSignal opens a signal file that is not yet encoded.
func OpenSignal(path string, flags *InputFlags) (*Signal, error) {
	return openSignal(path, flags, refused, nil)
}

// OpenSignalOrStream is [OpenSignal] that also decodes a .nutc stream or G.726.
func OpenSignalOrStream(path string, flags *InputFlags) (*Signal, error) {
	s, err := openSignal(path, flags, decoded, nil)
	if err == nil {
		flags.warnIfDecoded(s)
	}
	return s, err
}

// OpenToSend is [OpenSignal] that leaves a .nutc stream as it is. like, unless it is
// nil, is the format of a table that the input may carry on.
func OpenToSend(path string, flags *InputFlags, like *codec.Format) (*Signal, error) {
	return openSignal(path, flags, passedOn, like)
}

// A treatment is what becomes of an input that is encoded already.
type treatment int

const (
	refused treatment = iota
	decoded
	passedOn
)

func openSignal(path string, flags *InputFlags, encoded treatment, like *codec.Format) (*Signal, error) {
	options := flags.ReadOptions(nil)
	options.Path, options.Continues = path, like
	if err := options.Validate(); err != nil {
		return nil, Usage(err)
	}
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	s := &Signal{path: path, file: file, start: -1}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		if at, err := file.Seek(0, io.SeekCurrent); err == nil {
			s.start = at
		}
	}
	s.open = func(warn func(string)) (Source, error) {
		var in io.Reader = file
		if encoded != refused && flags.Raw == "" {
			var magic string
			if magic, in = Sniff(file, len(StreamMagic)); magic == StreamMagic && encoded == passedOn {
				s.Encoded = in
				return nil, nil
			} else if magic == StreamMagic {
				return codec.NewDecoder(in, codec.DecoderOptions{Joins: origin.Joins})
			}
		}
		options.Warn = warn
		reader, err := signalfile.NewReader(in, options)
		if err == nil && encoded != decoded && isG726(reader.Kind()) {
			err = errors.New("the input is already encoded, as G.726: `decoder` turns it back into a signal")
		}
		return reader, err
	}
	if s.Source, err = s.open(WarnOf(path)); err != nil {
		s.Close()
		return nil, In(path, err)
	}
	return s, nil
}

// Sniff returns up to n first bytes of a file, and a reader that still starts
// with them. That is the file itself if it can seek. A failure to read is left
// for that reader to report.
func Sniff(file *os.File, n int) (string, io.Reader) {
	head := make([]byte, n)
	n, _ = io.ReadFull(file, head)
	if _, err := file.Seek(int64(-n), io.SeekCurrent); err == nil {
		return string(head[:n]), file
	}
	return string(head[:n]), io.MultiReader(strings.NewReader(string(head[:n])), file)
}

// Read reads whole frames.
func (s *Signal) Read(dst []float64) (int, error) {
	n, err := s.Source.Read(dst)
	if errors.Is(err, io.EOF) {
		return n, io.EOF
	}
	return n, In(s.path, err)
}

// CanRewind reports whether the signal can be read twice.
func (s *Signal) CanRewind() bool { return s.start >= 0 }

// Rewind starts the signal again. Its warnings are not repeated.
func (s *Signal) Rewind() (err error) {
	if _, err = s.file.Seek(s.start, io.SeekStart); err == nil {
		s.Source, err = s.open(nil)
	}
	return In(s.path, err)
}

// Close closes the file. Nothing was written to it, so nothing can go wrong.
func (s *Signal) Close() { _ = s.file.Close() }

// Pump passes all of a source's samples to write, and returns the frames passed.
func Pump(source Source, progress *Progress, write func([]float64) error) (frames int64, err error) {
	// A buffer that stays in the CPU's cache is the fastest.
	channels := source.Format().Channels
	buffer := make([]float64, max(8, 4096/channels)*channels)
	for {
		n, err := source.Read(buffer)
		if n > 0 {
			if err := write(buffer[:n]); err != nil {
				return frames, err
			}
			frames += int64(n / channels)
			progress.Add(int64(n / channels))
		}
		if errors.Is(err, io.EOF) {
			return frames, nil
		} else if err != nil {
			return frames, err
		}
	}
}
