package cli

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/nutc/nutc/codec/signalfile"
)

// G726Flags describe G.726 that is stored for other programs, outside a .nutc file.
type G726Flags struct {
	Container string `group:"G.726 files" placeholder:"KIND" help:"g726, g726le or wav, where no file name ends in that."`
	Dialect   string `group:"G.726 files" placeholder:"WHOSE" help:"itu (default), or ffmpeg to match its departures from the standard."`
}

var containers = map[string]signalfile.Kind{"g726": signalfile.G726, "g726le": signalfile.G726LE, "wav": signalfile.G726WAV}

// Kind returns the kind of G.726 file that the flags or a file's name stand for,
// or "" if none.
func (g *G726Flags) Kind(path string) (signalfile.Kind, error) {
	options := signalfile.WriteOptions{G726: signalfile.G726Options{Dialect: g.Dialect}}
	if err := options.Validate(); err != nil {
		return "", Usage(err)
	}
	if g.Container == "" {
		kind, _ := signalfile.KindOfPath(path)
		return containers[string(kind)], nil
	}
	if containers[g.Container] == "" {
		return "", Usage(fmt.Errorf("--container is g726, g726le or wav, not %q", g.Container))
	}
	return containers[g.Container], nil
}

func isG726(kind signalfile.Kind) bool {
	return kind == signalfile.G726 || kind == signalfile.G726LE || kind == signalfile.G726WAV
}

// IsEncoded reports whether a file's name is that of a .nutc stream or of bare G.726.
func IsEncoded(path string) bool {
	kind, _ := signalfile.KindOfPath(path)
	return isG726(kind) || IsStream(path)
}

// IsStream reports whether a file's name is that of a .nutc stream.
func IsStream(path string) bool { return strings.EqualFold(filepath.Ext(path), ".nutc") }
