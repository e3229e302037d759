package packet

import (
	"cmp"

	"golang.org/x/sync/errgroup"
)

// Either is a packet of either direction.
type Either interface {
	*Incoming | *Outgoing
	common() *Packet
}

func (p *Packet) common() *Packet { return p }

// sameShape reports whether two packets can be coded side by side.
func (p *Packet) sameShape(q *Packet) bool {
	return p.Frames == q.Frames && p.Muted == q.Muted && p.beat == q.beat && p.piece(0) == q.piece(0)
}

// InJobs splits blocks into runs that one coder takes together, and calls work
// on those in parallel. It returns the earliest run's error.
func InJobs[P Either](threads int, blocks []P, work func(job []P) error) error {
	if len(blocks) == 0 {
		return nil
	}
	most := blocks[0].common().BlocksAtOnce()
	var group errgroup.Group
	group.SetLimit(threads)
	errs := make([]error, len(blocks))
	for from, to := 0, 0; from < len(blocks); from = to {
		for to < len(blocks) && to-from < most && blocks[to].common().sameShape(blocks[from].common()) {
			to++
		}
		job, err := blocks[from:to], &errs[from]
		if threads == 1 {
			*err = work(job)
			continue
		}
		group.Go(func() error {
			*err = work(job)
			return nil
		})
	}
	return cmp.Or(group.Wait(), cmp.Or(errs...))
}
