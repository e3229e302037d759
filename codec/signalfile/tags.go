package signalfile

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

// flacComments returns the origin's tags for FLAC, and names those that have no place there.
func (o *origin) flacComments() (comments, lost []string) {
	decoder := &wav.Decoder{Metadata: &wav.Metadata{}}
	tags := commonTags(decoder.Metadata)
	for _, c := range o.chunks {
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
	comments = slices.Clip(o.comments)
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

// wavChunks returns the origin's tags for WAV, and names those that have no place there.
func (o *origin) wavChunks() (chunks []wavfile.Chunk, lost []string) {
	tags := commonTags(&wav.Metadata{})
	values := make([][]string, len(tags))
	for _, comment := range o.comments {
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
	if chunks = slices.Clip(o.chunks); entries != nil {
		chunks = append(chunks, wavfile.Info(entries))
	}
	for _, block := range o.blocks {
		switch id, body, isChunk := flacfile.RIFFChunk(block); {
		case !isChunk:
			lost = append(lost, flacfile.Describe(block))
		case wavfile.Keepable(id):
			chunks = append(chunks, wavfile.Chunk{ID: id, Body: body})
		}
	}
	return chunks, lost
}

// addID3v1 adds to a FLAC file's comments what only its ID3v1 tag says.
func (o *origin) addID3v1(tag []byte) {
	comments, _ := (&origin{chunks: []wavfile.Chunk{wavfile.FromID3v1(tag)}}).flacComments()
	for _, comment := range comments {
		// The tag's short fields hold only the start of a long text.
		if !slices.ContainsFunc(o.comments, func(c string) bool { return strings.HasPrefix(strings.ToUpper(c), strings.ToUpper(comment)) }) {
			o.comments = append(o.comments, comment)
		}
	}
}

func (w *Writer) warnOfLostTags(name string, lost []string) {
	if len(lost) > 0 {
		w.warn.Warnf("%s has no place for these tags, so they are left out: %.24q", name, lost[:min(len(lost), 12)])
	}
}

func (w *Writer) warnOfAllTags(name string) {
	if len(w.origin.chunks)+len(w.origin.comments)+len(w.origin.blocks) > 0 {
		w.warn.Warnf("%s has no place for tags, so they are left out", name)
	}
}
