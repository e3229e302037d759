package background

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestJobsTakeTurnsWithinTheLimits(t *testing.T) {
	var active, started atomic.Int32
	var jobs sync.WaitGroup
	for range 3 * cap(begun) {
		jobs.Go(func() {
			assert.NoError(t, Run(func(yield func()) error {
				defer started.Add(-1)
				assert.LessOrEqual(t, int(started.Add(1)), cap(begun))
				for range 2 {
					assert.LessOrEqual(t, int(active.Add(1)), cap(running))
					time.Sleep(timeSlice)
					active.Add(-1)
					yield()
				}
				return nil
			}))
		})
	}
	jobs.Wait()
}

func TestAShortJobPassesLongOnes(t *testing.T) {
	var passed atomic.Bool
	var begin, jobs sync.WaitGroup
	for range cap(running) {
		begin.Add(1)
		jobs.Go(func() {
			_ = Run(func(yield func()) error {
				begin.Done()
				for deadline := time.Now().Add(30 * time.Second); !passed.Load() && time.Now().Before(deadline); yield() {
					time.Sleep(timeSlice)
				}
				assert.True(t, passed.Load())
				return nil
			})
		})
	}
	begin.Wait()
	assert.NoError(t, Run(func(func()) error { passed.Store(true); return nil }))
	jobs.Wait()
}
