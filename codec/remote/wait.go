package remote

import (
	"context"
	"time"
)

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// notify wakes whoever waits on a channel with room for one, now or when they next do.
func notify(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
