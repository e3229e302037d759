package remote

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/nutc/nutc/codec/remote/internal/excerpt"
	"github.com/nutc/nutc/internal/durable"
)

// handOver finishes a whole stream, unless that has been done.
func (s *session) handOver(ctx context.Context) (err error) {
	r := s.receiver
	finish := func() error {
		if err := s.makeFiles(ctx); err != nil {
			return err
		}
		r.counts.finished.Add(1)
		r.options.Logger.Info("finished", "stream", s.name, "frames", s.frames.Load())
		return nil
	}
	if r.folder == nil {
		err = finish()
	} else if err = r.folder.finish(ctx, s.key, !r.options.RemoveFinished, finish); ctx.Err() != nil && err != nil {
		return context.Cause(ctx)
	}
	s.complete = err == nil
	return localFailure("finish the stream", err)
}

// makeFiles turns a whole stream into its last parts, or else into one file.
func (s *session) makeFiles(ctx context.Context) error {
	r := s.receiver
	if r.folder != nil {
		p, err := r.folder.progress(s.key)
		if err != nil {
			return err
		}
		j, err := r.folder.read(s.key)
		if err != nil {
			return err
		}
		defer j.close()
		// A stream that lacks its start must not pass for the whole.
		if !p.Ended && (r.options.Rotate.isOn() && s.frames.Load() > 0 || p.To > 0 || j.first > 0) {
			_, _, err := r.rotate(ctx, s.key, true)
			return err
		}
		if !r.options.RemoveFinished {
			if err := r.folder.compact(s.key, j); isDiskFull(err) {
				r.options.Logger.Warn("not compacted", "stream", s.name, "cause", err)
			} else if err != nil {
				return err
			}
		}
	}
	if r.options.Finish == nil {
		return nil
	}
	return r.options.Finish(s.stream)
}

// compact replaces a whole journal with a smaller file of the same samples.
func (f *folder) compact(k key, j *journalReader) error {
	frames, err := j.Length()
	if err != nil || (excerpt.Excerpt{To: frames, Records: j.records(0)}).IsCompact() {
		return err
	}
	file, err := f.replaceJournal(k)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := j.withExcerpt(0, frames, func(e excerpt.Excerpt) error { return e.Compact(file) }); err != nil {
		return err
	}
	if info, err := file.Stat(); err != nil || info.Size() >= j.info.Size() {
		return err
	}
	if err := f.save(k, progress{Ended: true}); err != nil {
		return err
	}
	j.close() // Windows replaces no open file
	return file.Commit()
}

// replaceJournal starts the file that is to take a journal's place.
func (f *folder) replaceJournal(k key) (*durable.File, error) {
	draft := f.path(k.draftFile())
	if err := os.Remove(draft); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot remove what a crash left: %w", err)
	}
	return durable.Create(f.path(k.journalFile()), durable.Options{Replace: true, Sync: true, Draft: draft})
}

// finishLeftovers hands over the streams that were whole when a receiver died, as
// their senders may have given up since.
func (r *Receiver) finishLeftovers() {
	if err := r.folder.sweep(); err != nil {
		r.options.Logger.Error("failed", "cause", err)
	}
	for _, k := range r.folder.streams() {
		j, err := r.folder.read(k)
		if err != nil {
			continue
		}
		frames, err := j.Length()
		if j.close(); err != nil || r.running.Err() != nil {
			continue
		}
		s, err := r.newSession(k, j.Header())
		if err == nil {
			err = r.folder.sync(k.journalFile()) // whoever wrote it may not have lived to do so
		}
		if err == nil {
			s.frames.Store(frames)
			err = s.handOver(r.running)
		}
		if err != nil && r.running.Err() == nil && r.folder.owns(k) { // else another receiver was quicker
			r.options.Logger.Error("failed", "stream", k.name, "cause", err)
		}
	}
}
