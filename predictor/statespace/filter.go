// Package statespace keeps estimating a system's state while its sensor is
// silent, with the help of an input that is known throughout, such as a motor's
// voltage or a heater's power.
//
// The methods are those of Bacha et al. (2021). All three run a Kalman filter,
// and differ in what they give it in place of a lost measurement.
//
// This is offline work: unlike in package predictor, the last bits of a result
// may differ from one CPU to another.
package statespace

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/predictor/internal/linear"
)

// A Method says what stands in for a lost measurement.
type Method string

const (
	// OpenLoop uses nothing, and lets the model run on from the input alone.
	// No method does better when the model is exact.
	OpenLoop Method = "open-loop"
	// AR uses a forecast from the earlier measurements.
	AR Method = "ar"
	// ARMAX uses a forecast from the earlier measurements, the input and the
	// earlier forecast errors. The forecaster is identified from the data, so
	// it does not share the model's mistakes.
	ARMAX Method = "armax"
)

const (
	defaultOrder = 4
	maxOrder     = 16
)

// Options configure a [Filter].
type Options struct {
	// Method defaults to [ARMAX].
	Method Method
	// Model is optional. Without it the identified forecaster is the model, so
	// OpenLoop and ARMAX are the same.
	Model *Model
	// Order is the most past samples that a forecaster may look at, 1 to 16.
	// The default is 4. A lower order is used where it explains the data as well.
	Order int
}

// A Filter follows one measured signal, in constant memory.
type Filter struct {
	kalman     *linear.Filter // nil without a model
	forecaster *forecaster    // nil for OpenLoop with a model
	input      float64        // the latest
	started    bool
}

// New returns a filter that is about to see its first sample.
func New(o Options) (*Filter, error) {
	method, order := cmp.Or(o.Method, ARMAX), cmp.Or(o.Order, defaultOrder)
	if method != OpenLoop && method != AR && method != ARMAX {
		return nil, fmt.Errorf("unknown method %q: there are %s, %s and %s", method, OpenLoop, AR, ARMAX)
	}
	if order < 1 || order > maxOrder {
		return nil, fmt.Errorf("the order of %s must be 1 to %d, not %d", method, maxOrder, order)
	}
	f := new(Filter)
	if o.Model != nil {
		if err := o.Model.Validate(); err != nil {
			return nil, err
		}
		f.kalman = linear.NewFilter(linear.System(*o.Model))
	}
	if o.Model == nil || method != OpenLoop {
		f.forecaster = &forecaster{maxOrder: order, outputOnly: method == AR}
	}
	return f, nil
}

// Step moves on by one sample and returns the estimate of the output there,
// which is always finite. measured is NaN where it was lost. An input of NaN
// repeats the last one, and a system without an input takes 0.
func (f *Filter) Step(input, measured float64) float64 {
	if f.kalman != nil && f.started {
		f.kalman.Advance(f.input)
	}
	f.started = true
	if linear.Usable(input) {
		f.input = input
	}
	if !linear.Usable(measured) {
		measured = math.NaN()
	}
	if f.forecaster != nil {
		forecast, identified := f.forecaster.step(f.input, measured)
		if f.kalman == nil {
			return forecast
		}
		if identified {
			measured = forecast
		}
	}
	if !math.IsNaN(measured) {
		f.kalman.Correct(measured - f.kalman.Output(f.input))
	}
	return f.kalman.Output(f.input)
}

// State returns the estimate of the model's state at the latest sample, or nil
// if there is no model.
func (f *Filter) State() []float64 {
	if f.kalman == nil {
		return nil
	}
	return slices.Clone(f.kalman.State)
}
