package origin

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-audio/riff"
	"github.com/go-audio/wav"
	"golang.org/x/text/encoding/charmap"

	"github.com/nutc/nutc/internal/signalfile/flacfile"
	"github.com/nutc/nutc/internal/signalfile/wavfile"
)

// A commonTag is one that WAV and FLAC both have a name for.
type commonTag struct {
	info, comment string
	value         *string
}

func commonTags(m *wav.Metadata) []commonTag {
	return []commonTag{
		{"INAM", "TITLE", &m.Title}, {"IART", "ARTIST", &m.Artist}, {"IPRD", "ALBUM", &m.Product},
		{"ITRK", "TRACKNUMBER", &m.TrackNbr}, {"ICRD", "DATE", &m.CreationDate}, {"IGNR", "GENRE", &m.Genre},
		{"ICMT", "COMMENT", &m.Comments}, {"ICOP", "COPYRIGHT", &m.Copyright}, {"ISFT", "ENCODER", &m.Software},
		{"IENG", "ENGINEER", &m.Engineer}, {"ITCH", "ENCODED_BY", &m.Technician}, {"ISBJ", "SUBJECT", &m.Subject},
		{"IKEY", "KEYWORDS", &m.Keywords}, {"IARL", "LOCATION", &m.Location}, {"IMED", "MEDIA", &m.Medium},
		{"ISRC", "SOURCE", &m.Source},
	}
}

// FLACComments returns the origin's tags for FLAC, and names those that have no place there.
func (o *Origin) FLACComments() (comments, lost []string) {
	decoder := &wav.Decoder{Metadata: &wav.Metadata{}}
	tags := commonTags(decoder.Metadata)
	for _, c := range o.Chunks {
		if !c.IsInfo() {
			lost = append(lost, c.ID)
			continue
		}
		// go-audio/wav trusts each entry's size, so it gets a list that is sound.
		known := slices.DeleteFunc(c.Entries(), func(entry wavfile.Chunk) bool {
			unknown := !slices.ContainsFunc(tags, func(t commonTag) bool { return t.info == entry.ID })
			if unknown {
				lost = append(lost, entry.ID)
			}
			return unknown
		})
		list := wavfile.Info(known).Body
		if wav.DecodeListChunk(decoder, &riff.Chunk{ID: wav.CIDList, Size: len(list), R: bytes.NewReader(list)}) != nil {
			lost = append(lost, c.ID)
		}
	}
	comments = slices.Clip(o.Comments)
	for _, t := range tags {
		value := *t.value
		if !utf8.ValidString(value) {
			value, _ = charmap.Windows1252.NewDecoder().String(value) // it takes any byte
		}
		if value != "" {
			comments = append(comments, t.comment+"="+value)
		}
	}
	return comments, lost
}

// WAVChunks returns the origin's tags for WAV, and names those that have no place there.
func (o *Origin) WAVChunks() (chunks []wavfile.Chunk, lost []string) {
	tags := commonTags(&wav.Metadata{})
	values := make([][]string, len(tags))
	for _, comment := range o.Comments {
		name, value, _ := strings.Cut(comment, "=")
		if strings.EqualFold(name, "DESCRIPTION") { // what ffmpeg calls a comment
			name = "COMMENT"
		}
		if i := slices.IndexFunc(tags, func(t commonTag) bool { return strings.EqualFold(t.comment, name) }); i >= 0 {
			values[i] = append(values[i], value)
		} else {
			lost = append(lost, name)
		}
	}
	var entries []wavfile.Chunk
	for i, t := range tags {
		if values[i] != nil {
			entries = append(entries, wavfile.Chunk{ID: t.info, Body: []byte(strings.Join(values[i], "; ") + "\x00")})
		}
	}
	if chunks = slices.Clip(o.Chunks); entries != nil {
		chunks = append(chunks, wavfile.Info(entries))
	}
	for _, block := range o.Blocks {
		switch id, body, isChunk := flacfile.RIFFChunk(block); {
		case !isChunk:
			lost = append(lost, flacfile.Describe(block))
		case wavfile.Keepable(id):
			chunks = append(chunks, wavfile.Chunk{ID: id, Body: body})
		}
	}
	return chunks, lost
}

// AddID3v1 adds to a FLAC file's comments what only its ID3v1 tag says.
func (o *Origin) AddID3v1(tag []byte) {
	comments, _ := (&Origin{Chunks: []wavfile.Chunk{wavfile.FromID3v1(tag)}}).FLACComments()
	for _, comment := range comments {
		// The tag's short fields hold only the start of a long text.
		if !slices.ContainsFunc(o.Comments, func(c string) bool { return strings.HasPrefix(strings.ToUpper(c), strings.ToUpper(comment)) }) {
			o.Comments = append(o.Comments, comment)
		}
	}
}
