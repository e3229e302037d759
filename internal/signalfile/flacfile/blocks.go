package flacfile

import (
	"bytes"
	"encoding/binary"

	"github.com/mewkiz/flac/meta"
)

// These look into the blocks of [Header.Blocks].

// RIFFChunk returns the WAV chunk in a block, as `flac --keep-foreign-metadata`
// stores each one.
func RIFFChunk(block []byte) (id string, body []byte, ok bool) {
	chunk, ok := bytes.CutPrefix(block, append([]byte{byte(meta.TypeApplication)}, "riff"...))
	if !ok || len(chunk) < 8 {
		return "", nil, false
	}
	return string(chunk[:4]), chunk[8:][:min(binary.LittleEndian.Uint32(chunk[4:]), uint32(len(chunk)-8))], true
}

// Describe names a block for a message.
func Describe(block []byte) string {
	if id, _, ok := RIFFChunk(block); ok {
		return "WAV chunk " + id
	}
	switch meta.Type(block[0]) {
	case meta.TypePicture:
		return "picture"
	case meta.TypeCueSheet:
		return "cue sheet"
	}
	return "application data " + string(block[1:min(len(block), 5)])
}

// IsForWhole reports whether a block is wrong for a part of the signal: a cue
// sheet, or a copy of another container's header and markers.
func IsForWhole(block []byte) bool {
	switch string(block[1:min(len(block), 5)]) {
	case "riff", "aiff", "w64 ":
		return meta.Type(block[0]) == meta.TypeApplication
	}
	return meta.Type(block[0]) == meta.TypeCueSheet
}
