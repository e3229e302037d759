package remote

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// A part is one of the files that a rotated stream becomes. Its name is the stream's,
// the time of its first frame, and that frame: oven-20261220T050312.123Z-3600.
type part struct {
	began time.Time
	start int64
	file  string // with its extension, if it was found in the folder
}

const (
	timeInNames = "20060102T150405Z"
	timeInParts = "20060102T150405.000Z"
)

func (p part) name(stream string) string {
	return fmt.Sprintf("%s-%s-%d", stream, p.began.UTC().Format(timeInParts), p.start)
}

var partSuffix = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^-(\d{8}T\d{6}\.\d{3}Z)-(\d+)\.[a-z0-9]+$`)
})

// parts returns the parts that are still in the folder of the latest stream that has
// had a name, in order.
func (f *folder) parts(name string) (parts []part) {
	entries, _ := fs.ReadDir(f.root.FS(), ".") // what cannot be listed cannot be read either
	for _, entry := range entries {
		suffix, isNamed := strings.CutPrefix(entry.Name(), name)
		fields := partSuffix().FindStringSubmatch(suffix)
		if !isNamed || fields == nil || !entry.Type().IsRegular() {
			continue
		}
		began, badTime := time.Parse(timeInParts, fields[1])
		start, badFrame := strconv.ParseInt(fields[2], 10, 64)
		if badTime != nil || badFrame != nil {
			continue
		}
		switch last := len(parts) - 1; {
		case last >= 0 && began.Equal(parts[last].began): // a copy in another kind of file
			continue
		case last >= 0 && start <= parts[last].start:
			parts = parts[:0]
		}
		parts = append(parts, part{began, start, entry.Name()})
	}
	return parts
}

// A progress says how far a stream has been turned into files. Only the holder of
// the stream's lock changes it.
type progress struct {
	// The frames before From are in parts. Those up to To, if that is greater, are
	// going into one, which a crash must not change.
	From, To int64
	Began    time.Time // of the latest part
	// Ended means that the journal is whole, and may have been compacted.
	Ended bool
}

func (f *folder) progress(k key) (p progress, err error) {
	text, err := f.root.ReadFile(k.progressFile())
	if errors.Is(err, fs.ErrNotExist) {
		return p, nil
	} else if err == nil {
		err = json.Unmarshal(text, &p)
	}
	if err != nil {
		return p, fmt.Errorf("%s: %w", k.progressFile(), err)
	}
	return p, nil
}

func (f *folder) save(k key, p progress) error {
	text, err := json.Marshal(p)
	if err != nil {
		return err
	}
	return f.replace(k.progressFile(), text)
}
