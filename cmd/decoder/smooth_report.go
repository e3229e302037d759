package main

import (
	"fmt"
	"io"

	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/plural"
	"github.com/nutc/nutc/predictor/smooth"
)

func reportSmoothing(w io.Writer, stats repair.SmoothStats, names []string, checks modelChecks) {
	for _, c := range stats.Channels {
		if c.Sparse == c.Known {
			fmt.Fprintf(w, "%s: too few known samples, so left as it was\n", names[c.Channel])
			continue
		}
		fmt.Fprintf(w, "%s: %s smoothed by %s, RMS change %s", names[c.Channel], plural.Count(c.Known, "sample"), stats.Method, cli.Figure(c.Change))
		if c.Filled > 0 {
			fmt.Fprintf(w, ", %d filled", c.Filled)
		}
		if c.Missing > 0 {
			fmt.Fprintf(w, ", %d left missing", c.Missing)
		}
		if c.Sparse > 0 {
			fmt.Fprintf(w, ", %d too sparse to smooth", c.Sparse)
		}
		fmt.Fprintln(w)
		if check := checks[c.Channel]; check != nil {
			check.report(w)
		}
	}
}

var modelTests = [...]string{"bias", "whiteness", "parametric bootstrap", "discrete bootstrap", "smoothed bootstrap"}

func pValues(r smooth.Report) [len(modelTests)]float64 {
	return [...]float64{r.Bias, r.Whiteness, r.Parametric.P, r.Discrete.P, r.Smoothed.P}
}

// modelChecks gathers the reports of --check, by channel.
type modelChecks map[int]*modelCheck

type modelCheck struct {
	first           smooth.Report
	windows, fitted int
	passed          [len(modelTests)]int
}

func (m modelChecks) add(channel int, r smooth.Report) {
	if m[channel] == nil {
		m[channel] = &modelCheck{first: r}
	}
	c := m[channel]
	for i, p := range pValues(r) {
		if p > smooth.Significance {
			c.passed[i]++
		}
	}
	if c.windows++; r.Fits() {
		c.fitted++
	}
}

func (m modelChecks) bands() map[int]smooth.Band {
	bands := map[int]smooth.Band{}
	for channel, c := range m {
		bands[channel] = c.first.Parametric
	}
	return bands
}

// report gives the p-values of a single window, or else counts windows.
func (c *modelCheck) report(w io.Writer) {
	if c.windows > 1 {
		for i, name := range modelTests {
			fmt.Fprintf(w, "  %-21s passed in %d of %d windows\n", name, c.passed[i], c.windows)
		}
		fmt.Fprintf(w, "  The model fits in %d of %d windows.\n", c.fitted, c.windows)
		return
	}
	bands := []*smooth.Band{nil, nil, &c.first.Parametric, &c.first.Discrete, &c.first.Smoothed}
	for i, p := range pValues(c.first) {
		verdict := "passed"
		if c.passed[i] == 0 {
			verdict = "FAILED"
		}
		fmt.Fprintf(w, "  %-21s %s, p = %.3f", modelTests[i], verdict, p)
		if bands[i] != nil {
			fmt.Fprintf(w, ", %.0f%% of the estimate outside the 95%% band", 100*bands[i].Outside)
		}
		fmt.Fprintln(w)
	}
	if c.first.Fits() {
		fmt.Fprintln(w, "  The model fits.")
	} else {
		fmt.Fprintln(w, "  The model does not fit.")
	}
}
