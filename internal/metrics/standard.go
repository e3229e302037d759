package metrics

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	runtimemetrics "runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"time"
)

// These metrics have the names that Prometheus's client gives them, which dashboards expect.

func ofGo() []Metric {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	threads, _ := runtime.ThreadCreateProfile(nil)
	gogc := []runtimemetrics.Sample{{Name: "/gc/gogc:percent"}}
	runtimemetrics.Read(gogc)
	all := []Metric{
		Gauge("go_gc_gogc_percent", "How much the heap grows between collections.", float64(gogc[0].Value.Uint64())),
		Gauges("go_info", "The version of Go.", "version", map[string]float64{runtime.Version(): 1}),
		Gauge("go_goroutines", "Goroutines that exist.", float64(runtime.NumGoroutine())),
		Gauge("go_threads", "Threads that were made.", float64(threads)),
		Gauge("go_sched_gomaxprocs_threads", "Threads that may run at once.", float64(runtime.GOMAXPROCS(0))),
		Gauge("go_gc_gomemlimit_bytes", "The soft limit on memory.", float64(debug.SetMemoryLimit(-1))),
		pauses(),
		Gauge("go_memstats_last_gc_time_seconds", "When garbage was last collected.", float64(memory.LastGC)/1e9),
		Gauge("go_memstats_heap_objects", "Objects in the heap.", float64(memory.HeapObjects)),
		Counter("go_memstats_mallocs_total", "Objects allocated.", float64(memory.Mallocs)),
		Counter("go_memstats_frees_total", "Objects freed.", float64(memory.Frees)),
		Counter("go_memstats_alloc_bytes_total", "Bytes allocated.", float64(memory.TotalAlloc)),
	}
	for _, part := range []struct {
		name  string
		bytes uint64
	}{
		{"alloc", memory.Alloc}, {"sys", memory.Sys}, {"next_gc", memory.NextGC},
		{"heap_alloc", memory.HeapAlloc}, {"heap_sys", memory.HeapSys}, {"heap_inuse", memory.HeapInuse},
		{"heap_idle", memory.HeapIdle}, {"heap_released", memory.HeapReleased},
		{"stack_inuse", memory.StackInuse}, {"stack_sys", memory.StackSys},
		{"mspan_inuse", memory.MSpanInuse}, {"mspan_sys", memory.MSpanSys},
		{"mcache_inuse", memory.MCacheInuse}, {"mcache_sys", memory.MCacheSys},
		{"buck_hash_sys", memory.BuckHashSys}, {"gc_sys", memory.GCSys}, {"other_sys", memory.OtherSys},
	} {
		all = append(all, Gauge("go_memstats_"+part.name+"_bytes", "As in Go's runtime.MemStats.", float64(part.bytes)))
	}
	return all
}

func pauses() Metric {
	stats := debug.GCStats{PauseQuantiles: make([]time.Duration, 5)}
	debug.ReadGCStats(&stats)
	samples := map[string]float64{"_sum": stats.PauseTotal.Seconds(), "_count": float64(stats.NumGC)}
	for i, pause := range stats.PauseQuantiles {
		samples[fmt.Sprintf(`{quantile="%g"}`, float64(i)/4)] = pause.Seconds()
	}
	return Metric{"go_gc_duration_seconds", "summary", "The collector's pauses.", samples}
}

var started = time.Now()

// ofProcess returns only the start time on a system without Linux's /proc.
func ofProcess() []Metric {
	all := []Metric{Gauge("process_start_time_seconds", "When the process started.", float64(started.UnixMilli())/1000)}
	stat, err := os.ReadFile("/proc/self/stat")
	// The second field is the program's name in brackets, and may hold anything.
	fields := strings.Fields("pid name" + string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	const userTicks, systemTicks, virtualBytes, residentPages = 13, 14, 22, 23
	if err != nil || len(fields) <= residentPages {
		return all
	}
	const ticksPerSecond = 100
	descriptors, _ := os.ReadDir("/proc/self/fd") // failing that, there are none to count
	limits, _ := os.ReadFile("/proc/self/limits")
	limit := func(name string) float64 {
		_, rest, _ := strings.Cut(string(limits), name)
		soft, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
		return number(soft)
	}
	return append(append(all, ofNetwork()...),
		Counter("process_cpu_seconds_total", "User and system time.", (number(fields[userTicks])+number(fields[systemTicks]))/ticksPerSecond),
		Gauge("process_resident_memory_bytes", "Memory in use.", number(fields[residentPages])*float64(os.Getpagesize())),
		Gauge("process_virtual_memory_bytes", "Address space in use.", number(fields[virtualBytes])),
		Gauge("process_virtual_memory_max_bytes", "The limit on address space.", limit("Max address space")),
		Gauge("process_open_fds", "Open files and sockets.", float64(len(descriptors))),
		Gauge("process_max_fds", "The limit on open files and sockets.", limit("Max open files")),
	)
}

// ofNetwork reads a table whose rows come in pairs, of names and of figures.
func ofNetwork() (all []Metric) {
	table, _ := os.ReadFile("/proc/self/net/netstat") // failing that, there are no rows
	rows := strings.Split(string(table), "\n")
	for i := 1; i < len(rows); i += 2 {
		names, figures := strings.Fields(rows[i-1]), strings.Fields(rows[i])
		for _, way := range [][2]string{{"InOctets", "receive"}, {"OutOctets", "transmit"}} {
			if at := slices.Index(names, way[0]); at >= 0 && at < len(figures) {
				all = append(all, Counter("process_network_"+way[1]+"_bytes_total", "Bytes in the process's network namespace.", number(figures[at])))
			}
		}
	}
	return all
}

func ofHandler(answering, answered int64) []Metric {
	return []Metric{
		Gauge("promhttp_metric_handler_requests_in_flight", "Scrapes being answered.", float64(answering)),
		{"promhttp_metric_handler_requests_total", "counter", "Scrapes answered.", map[string]float64{`{code="200"}`: float64(answered)}},
	}
}

// number takes anything else for "unlimited".
func number(text string) float64 {
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x
	}
	return math.MaxUint64
}
