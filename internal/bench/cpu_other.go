//go:build !unix

package bench

import "time"

var started = time.Now()

// cpuTime makes do with the clock, which is close for one busy thread. Windows
// counts CPU time in ticks of 16 ms, longer than most of what is timed here.
func cpuTime() time.Duration { return time.Since(started) }
