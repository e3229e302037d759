package remote

import (
	"context"
	"errors"
	"math"
	"os"
	"time"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/remote/internal/excerpt"
	"github.com/nutc/nutc/internal/durable"
)

// A Rotation makes a [Receiver] finish each stream a part at a time, while it goes on.
// A part ends between two packets, when it reaches either limit. The zero value
// makes no parts.
type Rotation struct {
	// Every is how much of the signal a part holds. A part also ends soon after that
	// much time has passed, if the signal is slower than it says or has paused.
	Every time.Duration
	// Bytes is how much of the stream's .nutc file a part takes.
	Bytes int64
}

func (r Rotation) isOn() bool { return r != Rotation{} }

// grace is how long past its time a part waits to be filled.
func (r Rotation) grace() time.Duration { return min(max(r.Every/10, 2*time.Second), time.Minute) }

// A trigger says when a stream's next part may be ready: when the journal has passed a
// frame, or grown by some bytes, or at a time.
type trigger struct {
	frame, bytes int64
	time         time.Time
}

var never = trigger{math.MaxInt64, math.MaxInt64, time.Unix(1<<40, 0)}

// rotate finishes every part of a stream that is ready, which when the stream is whole
// is all of them. It goes by the folder alone, so any receiver that holds the stream's
// lock may do it, at any time. It returns the frames that are now in parts.
func (r *Receiver) rotate(ctx context.Context, k key, whole bool) (done int64, next trigger, err error) {
	p, err := r.folder.progress(k)
	if err != nil {
		return 0, never, err
	}
	j, err := r.folder.read(k)
	if err != nil {
		return 0, never, err
	}
	defer j.close()
	if p.To > p.From { // a crash came between
		if end, err := j.end(); err != nil {
			return 0, never, err
		} else if j.first < 0 || j.first > p.From || end < p.To {
			p.To = p.From // the journal has been lost since
		}
	}
	times, unsaved := r.folder.timeline(k, j.format.Rate), false
	for ctx.Err() == nil && err == nil {
		if p.To <= p.From {
			from := max(p.From, j.first)
			began := times.timeOf(from, j.info.ModTime())
			var to int64
			if to, next, err = r.cut(j, times, part{began: began, start: from}, whole); err != nil || to <= from {
				break
			}
			if !began.After(p.Began) { // names must sort, whatever the clock does
				began = p.Began.Add(time.Millisecond)
			}
			p = progress{From: from, To: to, Began: began}
			if err = errors.Join(r.folder.sync(k.journalFile()), r.folder.save(k, p)); err != nil {
				return p.From, never, err
			}
		}
		if err = r.publish(k, j, part{began: p.Began, start: p.From}, p.To); err == nil {
			p.From, unsaved = p.To, true
		}
	}
	if unsaved {
		err = errors.Join(err, r.folder.save(k, p))
	}
	if err == nil && whole {
		err = context.Cause(ctx)
	}
	return p.From, next, err
}

// cut returns the frame at which a part ends, or else 0 and when to look again.
func (r *Receiver) cut(j *journalReader, times timeline, p part, whole bool) (to int64, next trigger, err error) {
	limits, next := r.options.Rotate, never
	if limits.Every > 0 {
		next.time = p.began.Add(limits.Every + limits.grace())
		length := int64(min(math.Round(limits.Every.Seconds()*j.format.Rate), 1<<60))
		// An earlier stamp says nothing of this part, if the signal has come faster than its rate.
		next.frame = max(p.start+1, min(p.start+length, times.frameAt(next.time, p.start)))
	}
	// A lossy part that starts within a block must be coded again exactly, which takes
	// more bytes. So one that is kept may run on by a tenth to reach the next block.
	prefersBlock := !r.options.RemoveFinished && !excerpt.Lossless(j.options)
	search, size, last := p.start, int64(0), int64(-1)
	if limits.Bytes == 0 {
		search = next.frame // what lies between need not be read
	}
	for record, err := range j.records(search) {
		if last = record.Position; err != nil {
			return 0, never, err
		}
		if !excerpt.CanStart(j.format, last) && record.Kind != bitstream.End {
			size += int64(record.Size())
			continue
		}
		if to == 0 && last > p.start && (last >= next.frame || limits.Bytes > 0 && size >= limits.Bytes) {
			to = last
		}
		switch {
		case to > 0 && (!prefersBlock || last > to+(to-p.start)/10):
			return to, never, nil
		case to > 0 && record.Kind != bitstream.Continuation, whole && record.Kind == bitstream.End:
			return last, never, nil
		case last >= p.start:
			size += int64(record.Size())
		}
	}
	switch quiet := j.info.ModTime().Add(limits.grace()); {
	case whole:
		return 0, never, bitstream.ErrDamaged
	case last < p.start:
		return 0, trigger{p.start, never.bytes, never.time}, nil
	case next.time.Before(quiet):
		next.time = quiet
	}
	if time.Now().After(next.time) {
		to, err = j.end()
		return to, never, err
	}
	if limits.Bytes > 0 {
		next.bytes = max(1, limits.Bytes-size)
	}
	return 0, next, nil
}

// publish makes a .nutc file of a part, and finishes that as it would a stream.
func (r *Receiver) publish(k key, j *journalReader, p part, to int64) (err error) {
	s := Stream{Name: k.name, Format: j.format, Part: p.name(k.name), Start: p.start}
	if r.options.RemoveFinished {
		s.Path = r.folder.path(k.scratchFile())
		defer os.Remove(s.Path) //nolint:errcheck // the next part writes over it
		var file *os.File
		if file, err = os.Create(s.Path); err == nil {
			err = errors.Join(j.withExcerpt(p.start, to, func(e excerpt.Excerpt) error { return e.Write(file) }), file.Close())
		}
	} else {
		s.Path = r.folder.path(s.Part + ".nutc")
		err = durable.Publish(s.Path, false, func(file *os.File) error {
			return j.withExcerpt(p.start, to, func(e excerpt.Excerpt) error { return e.Compact(file) })
		})
	}
	if err == nil && r.options.Finish != nil {
		err = r.options.Finish(s)
	}
	if err == nil {
		r.options.Logger.Info("rotated", "stream", k.name, "part", s.Part, "frames", to-p.start)
	}
	return err
}
