// Package background runs long jobs, such as turning a finished stream into a file,
// beside live streams. However many are due at once, they leave a CPU free and take
// bounded memory, and a short one need not wait for a long one to end.
//
// It imports nothing of this module, so every layer may use it.
package background

import (
	"runtime"
	"time"
)

const (
	jobsPerCPU = 16
	timeSlice  = 2 * time.Millisecond
)

// Each of these holds a token for a job: one that has a CPU, and one that has begun.
var (
	running = make(chan struct{}, max(1, runtime.GOMAXPROCS(0)-1))
	begun   = make(chan struct{}, jobsPerCPU*cap(running))
)

// Run waits for a turn and does a job, which must not call Run. The job calls yield
// often, to let the others have theirs.
func Run(job func(yield func()) error) error {
	begun <- struct{}{}
	running <- struct{}{}
	defer func() { <-running; <-begun }()
	since := time.Now()
	return job(func() {
		if time.Since(since) >= timeSlice {
			<-running
			running <- struct{}{}
			since = time.Now()
		}
	})
}
