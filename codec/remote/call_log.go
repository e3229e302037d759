package remote

import "google.golang.org/grpc/status"

func (c *call) logStart() {
	if lost := c.session.lost; lost > 0 {
		c.log.Error("the stream's file was removed or damaged", "lost_frames", lost)
	}
	if frames := c.session.frames.Load(); frames > 0 {
		c.counts.resumed.Add(1)
		c.log.Info("resumed", "frame", frames)
		return
	}
	f, o := c.session.stream.Format, c.session.decoder.Options()
	c.log.Info("started", "rate", f.Rate, "channels", f.Channels, "mode", o.Mode)
}

// logEnd logs and counts a call that did not end with its stream.
func (c *call) logEnd(err error) {
	s := c.session
	if err == nil || s != nil && s.complete {
		return
	}
	log := c.log.With("code", status.Code(err).String(), "cause", status.Convert(err).Message())
	if s != nil {
		log = log.With("frames", s.frames.Load())
		if s.stream.Path != "" && s.frames.Load() > 0 {
			log = log.With("kept_in", s.stream.Path)
		}
	}
	switch {
	case transient(err):
		log.Warn("interrupted")
	case s == nil:
		c.counts.refused.Add(1)
		log.Warn("refused")
	default:
		c.counts.failed.Add(1)
		log.Error("failed")
	}
}
