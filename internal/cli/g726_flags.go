package cli

import (
	"fmt"
	"slices"

	"github.com/nutc/nutc/codec/signalfile/g726file"
)

// G726Flags describe G.726 that is stored for other programs, outside a .nutc file.
type G726Flags struct {
	Container g726file.Kind    `group:"G.726 files" placeholder:"KIND" help:"g726, g726le or wav, where no file name ends in that."`
	Dialect   g726file.Dialect `group:"G.726 files" placeholder:"WHOSE" help:"itu (default), or ffmpeg to match its departures from the standard."`
}

// Kind returns the kind of G.726 file that the flags or a file's name stand for,
// or "" if none.
func (g *G726Flags) Kind(path string) (g726file.Kind, error) {
	switch {
	case !slices.Contains([]g726file.Dialect{"", g726file.ITU, g726file.FFmpeg}, g.Dialect):
		return "", Usage(fmt.Errorf("--dialect is itu or ffmpeg, not %q", g.Dialect))
	case !slices.Contains([]g726file.Kind{"", g726file.BigEndian, g726file.LittleEndian, g726file.WAV}, g.Container):
		return "", Usage(fmt.Errorf("--container is g726, g726le or wav, not %q", g.Container))
	case g.Container != "":
		return g.Container, nil
	}
	if kind, known := g726file.KindOfPath(path); known {
		return kind, nil
	}
	return "", nil
}
