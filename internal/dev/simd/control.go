package simd

import "fmt"

// An Int is a Go int in a general register.
type Int struct{ register *register }

// NewInt returns a variable.
func NewInt(value int) Int {
	i := Int{new(register)}
	i.Set(value)
	return i
}

// Set changes a variable.
func (i Int) Set(value int) { target.setInt(i.register, value) }

// Advance adds to a variable.
func (i Int) Advance(n int) { target.addInt(i.register, i.register, n) }

// Plus returns i + n.
func (i Int) Plus(n int) Int {
	sum := new(register)
	target.addInt(sum, i.register, n)
	return Int{sum}
}

// A Condition emits a jump to a label, which is taken unless the condition holds.
type Condition func(otherwise string)

// Less is the condition i < j.
func (i Int) Less(j Int) Condition {
	return func(otherwise string) { target.jumpUnlessLess(i.register, j.register, otherwise) }
}

// Any is the condition that some bit of x is set.
func (x Vector) Any() Condition {
	return func(otherwise string) {
		all := x.parts[0]
		for _, p := range x.parts[1:] {
			all = target.operate(or, x.kind, all, p)
		}
		target.jumpUnlessAny(all, otherwise)
	}
}

// If runs body when a condition holds. Only variables carry values out of it.
func If(holds Condition, body func()) {
	end := newLabel("skip")
	holds(end)
	body()
	place(end)
}

// While runs body for as long as a condition holds.
func While(holds Condition, body func()) {
	top, end := newLabel("loop"), newLabel("done")
	place(top)
	holds(end)
	body()
	target.jump(top)
	place(end)
}

// For runs body with i = 0, step, 2·step and so on, while i < n.
func For(n Int, step int, body func(i Int)) {
	i := NewInt(0)
	While(i.Less(n), func() {
		body(i)
		i.Advance(step)
	})
}

// Switch runs body for the one of the cases that i equals, and then returns from the
// kernel. If there is none, it runs `otherwise` instead. It is the last thing in a kernel.
func Switch(i Int, cases []int, body func(int), otherwise func()) {
	var labels []string
	for _, value := range cases {
		labels = append(labels, newLabel(fmt.Sprint("case", value, "_")))
		target.jumpIfEqual(i.register, value, labels[len(labels)-1])
	}
	otherwise()
	for k, value := range cases {
		target.leave()
		place(labels[k])
		body(value)
	}
}

func newLabel(stem string) string {
	current.labels++
	return fmt.Sprint(stem, current.labels)
}

func place(name string) { emit(&instruction{role: label, label: name}) }

func emitJump(mnemonic, to string) {
	emit(&instruction{role: jump, label: to, text: func() string { return mnemonic + " " + to }})
}

// emitGeneral emits an instruction that sets a general register, if out is not nil.
// Setting one again may move an address, so no load is moved past that.
func emitGeneral(out *register, text func() string, in ...*register) {
	role := compute
	if out == nil || out.set {
		role = effect
	} else {
		out.set = true
	}
	emit(&instruction{role: role, out: out, in: in, text: text})
}
