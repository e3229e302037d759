package remote

import (
	"encoding/binary"
	"math"
	"os"
	"sort"
	"time"
)

// A timeline tells when a stream's frames were made. Its file has a stamp for each
// packet that did not come when the stream's rate said it would, so that of a steady
// stream stays tiny.
//
// It only names parts and finds where a follower starts. So it is not synced, and a
// failure to keep it is no error.
type timeline struct {
	folder *folder
	file   string
	rate   float64
}

// A stamp is 16 bytes in the file: two little-endian numbers.
type stamp struct{ frame, millis int64 }

const (
	stampSize = 16
	// drift is how far a packet may be from its time, in milliseconds, and get no stamp.
	drift = 1500
)

func (f *folder) timeline(k key, rate float64) timeline { return timeline{f, k.timesFile(), rate} }

// expected returns when a later frame is due.
func (t timeline) expected(s stamp, frame int64) int64 {
	return s.millis + int64(min(float64(frame-s.frame)/t.rate*1000, 1<<60))
}

// around returns the last stamp that is not after some point, and the first that is.
// Either is the zero stamp if there is none. place is how many come before the second.
func (t timeline) around(isAfter func(stamp) bool) (before, after stamp, place int) {
	file, err := t.folder.root.Open(t.file)
	if err != nil {
		return before, after, 0
	}
	defer file.Close() //nolint:errcheck // it is only read
	read := func(i int) (s stamp) {
		var data [stampSize]byte
		if _, err := file.ReadAt(data[:], int64(i)*stampSize); err == nil {
			s = stamp{int64(binary.LittleEndian.Uint64(data[:])), int64(binary.LittleEndian.Uint64(data[8:]))}
		}
		return s
	}
	info, err := file.Stat()
	if err != nil {
		return before, after, 0
	}
	place = sort.Search(int(info.Size()/stampSize), func(i int) bool { s := read(i); return s == stamp{} || isAfter(s) })
	return read(place - 1), read(place), place
}

func (t timeline) last() (s stamp, count int) {
	s, _, count = t.around(func(stamp) bool { return false })
	return s, count
}

// note stamps a packet if it needs that, and returns the last stamp.
func (t timeline) note(last, packet stamp) stamp {
	off := packet.millis - t.expected(last, packet.frame)
	if last != (stamp{}) && (packet.frame <= last.frame || packet.millis < last.millis+1000 || -drift <= off && off <= drift) {
		return last
	}
	_, count := t.last()
	if file, err := t.folder.root.OpenFile(t.file, os.O_WRONLY|os.O_CREATE, 0o666); err == nil {
		data := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, uint64(packet.frame)), uint64(packet.millis))
		_, _ = file.WriteAt(data, int64(count)*stampSize)
		_ = file.Close()
	}
	return packet
}

// timeOf returns when a frame was made, given a time by which it had been.
func (t timeline) timeOf(frame int64, latest time.Time) time.Time {
	before, after, _ := t.around(func(s stamp) bool { return s.frame > frame })
	millis := latest.UnixMilli()
	if after != (stamp{}) {
		millis = min(millis, after.millis)
	}
	if before != (stamp{}) {
		millis = min(millis, t.expected(before, frame))
	}
	return time.UnixMilli(millis)
}

// frameAt returns the first frame that was, or is due to be, made at a time or later.
// It goes by no stamp before a frame.
func (t timeline) frameAt(when time.Time, from int64) int64 {
	before, after, _ := t.around(func(s stamp) bool { return s.millis > when.UnixMilli() })
	frame := int64(math.MaxInt64)
	if before != (stamp{}) && before.frame >= from {
		frame = before.frame + int64(min(float64(when.UnixMilli()-before.millis)/1000*t.rate, 1<<60))
	}
	if after != (stamp{}) {
		frame = min(frame, after.frame)
	}
	return frame
}

// trim drops the stamps that say nothing of the frames from one on, if they are many.
func (t timeline) trim(frame int64) {
	const many = 256
	if _, _, place := t.around(func(s stamp) bool { return s.frame > frame }); place > many {
		if data, err := t.folder.root.ReadFile(t.file); err == nil && len(data) >= place*stampSize {
			_ = t.folder.replace(t.file, data[(place-1)*stampSize:])
		}
	}
}
