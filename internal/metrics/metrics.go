// Package metrics serves figures in Prometheus's text format.
//
// Prometheus's own client would add a millisecond or two to every run of the programs,
// since it registers its collectors as it is initialised.
package metrics

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
)

// A Metric is a family of samples, as they were at one time.
type Metric struct {
	name, kind, help string
	samples          map[string]float64 // by what follows the name
}

// Gauge returns a figure that can go up and down.
func Gauge(name, help string, value float64) Metric {
	return Metric{name, "gauge", help, map[string]float64{"": value}}
}

// Counter returns a figure that only grows. Its name should end in _total.
func Counter(name, help string, value float64) Metric {
	return Metric{name, "counter", help, map[string]float64{"": value}}
}

// Gauges returns a gauge for each value of a label.
func Gauges(name, help, label string, values map[string]float64) Metric {
	m, escape := Metric{name, "gauge", help, map[string]float64{}}, strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	for text, value := range values {
		m.samples[`{`+label+`="`+escape.Replace(strings.ToValidUTF8(text, "\uFFFD"))+`"}`] = value
	}
	return m
}

// Handler answers with what collect returns, and with the metrics of Go, of the process and of itself.
func Handler(collect func() []Metric) http.Handler {
	var answering, answered atomic.Int64
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		own := ofHandler(answering.Add(1), answered.Load())
		defer answered.Add(1)
		defer answering.Add(-1)
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		_ = write(w, slices.Concat(collect(), ofGo(), ofProcess(), own)) // the scraper has gone
	})
}

func write(w io.Writer, metrics []Metric) error {
	page := bufio.NewWriter(w)
	for _, m := range metrics {
		fmt.Fprintf(page, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", m.name, m.help, m.kind)
		for _, sample := range slices.Sorted(maps.Keys(m.samples)) {
			fmt.Fprintf(page, "%s%s %s\n", m.name, sample, strconv.FormatFloat(m.samples[sample], 'g', -1, 64))
		}
	}
	return page.Flush()
}
