package causal

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nutc/nutc/predictor"
	"github.com/nutc/nutc/predictor/statespace"
)

// Auto is the name of the default method, a blend of lattices.
const Auto = "auto"

// Options choose a method. They are those of the same names in package repair.
type Options struct {
	Method     string
	Order      int
	Forgetting float64
	Model      *statespace.Model
	Input      *int
}

// An adaptive method is one of package predictor's, with its defaults.
type adaptive struct {
	name       string
	order      int
	forgetting float64
	start      func(order int, forgetting float64) (predictor.Predictor, error)
}

var adaptiveMethods = []adaptive{
	{"lattice", 12, 0.99, predictor.NewLattice},
	{"kalman-rls", 12, 0.99, predictor.NewKalmanRLS},
	{"rls", 12, 0.99, predictor.NewRLS},
	{"lms", 12, 0.95, gradient(predictor.GuessedPast, 1)},
	{"lms-growing", 12, 0.998, gradient(predictor.GuessedPast, predictor.GrowingWindow)},
	{"lms-sliding", 12, 0.98, gradient(predictor.GuessedPast, 8)},
	{"k-step", 2, 0.98, gradient(predictor.KStepPast, 1)}, // it needs as many known samples in a row as its order
	{"incomplete-past", 12, 0.95, gradient(predictor.IncompletePast, 1)},
}

// gradient takes 1−λ for the step, so that one option sets every method's memory.
func gradient(past predictor.Past, window int) func(int, float64) (predictor.Predictor, error) {
	return func(order int, forgetting float64) (predictor.Predictor, error) {
		if !(forgetting >= 0.5 && forgetting < 1) {
			return nil, fmt.Errorf("a gradient method's forgetting factor is at least 0.5 and under 1, not %g", forgetting)
		}
		return predictor.NewGradient(predictor.GradientOptions{Order: order, Step: 1 - forgetting, Past: past, Window: window})
	}
}

var stateSpaceMethods = []string{string(statespace.OpenLoop), string(statespace.AR), string(statespace.ARMAX)}

// Methods returns every method, the default first.
func Methods() []string {
	methods := []string{Auto}
	for _, m := range adaptiveMethods {
		methods = append(methods, m.name)
	}
	return append(methods, stateSpaceMethods...)
}

func (o *Options) stateSpace() bool { return slices.Contains(stateSpaceMethods, o.Method) }

// Validate reports options that are wrong whatever the signal.
func (o *Options) Validate() error {
	method := cmp.Or(o.Method, Auto)
	switch {
	case !slices.Contains(Methods(), method):
		return fmt.Errorf("unknown method %q: there are %s", method, strings.Join(Methods(), ", "))
	case (o.Model != nil || o.Input != nil) && !o.stateSpace():
		return fmt.Errorf("the %s method takes no model and no input: open-loop, ar and armax do", method)
	case method == Auto && (o.Order != 0 || o.Forgetting != 0):
		return fmt.Errorf("the %s method picks its own order and memory: name another, such as lattice", method)
	case o.stateSpace() && o.Forgetting != 0:
		return fmt.Errorf("the %s method has no forgetting factor", method)
	}
	_, err := o.newFollower()
	return err
}

// newFollower starts the causal method on one channel.
func (o *Options) newFollower() (follower, error) {
	if o.stateSpace() {
		return statespace.New(statespace.Options{Method: statespace.Method(o.Method), Model: o.Model, Order: o.Order})
	}
	// No one order and memory suits both onsets and steady sounds, and the mean
	// of several does better than any of them.
	members := []adaptive{{"", 8, 0.98, predictor.NewLattice}, {"", 20, 0.995, predictor.NewLattice}, {"", 32, 0.998, predictor.NewLattice}}
	if i := slices.IndexFunc(adaptiveMethods, func(m adaptive) bool { return m.name == o.Method }); i >= 0 {
		members = adaptiveMethods[i : i+1]
	}
	var all blend
	for _, m := range members {
		p, err := m.start(cmp.Or(o.Order, m.order), cmp.Or(o.Forgetting, m.forgetting))
		if err != nil {
			return nil, err
		}
		all = append(all, p)
	}
	return all, nil
}
