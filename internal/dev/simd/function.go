package simd

import (
	"fmt"
	"slices"
	"strings"
)

// A function is a list of instructions on registers that have no numbers yet.
type function struct {
	name   string
	frame  frame
	code   []*instruction
	labels int
	epoch  int       // counts the instructions that a load may not be moved past
	wide   bool      // some instruction works on more than 16 bytes
	pool   *register // holds the address of the constants, on a machine that needs that
}

type instruction struct {
	role     role
	out      *register
	in       []*register
	foldable *register // an input that may as well come straight from memory
	label    string    // of a label, or of a jump's destination
	epoch    int
	text     func() string // called once the registers have numbers
}

type role int

const (
	compute role = iota // only sets out
	move                // copies in[0] to out
	load
	effect // changes memory, flags or an address
	label
	jump
	remark
)

type class int

const (
	general class = iota
	vectorial
)

type register struct {
	class  class
	number int
	merged *register // takes this one's place
	set    bool      // a general register has had its first value
	// A register that was loaded, and not set since, knows from where and when.
	from   *address
	epoch  int
	folded bool // its one reader takes it from memory
	// A register that was broadcast, and not set since, knows from which.
	scalar *register
}

func (r *register) final() *register {
	for r.merged != nil {
		r = r.merged
	}
	return r
}

func emit(i *instruction) {
	i.epoch = current.epoch
	if i.role == effect || i.role == label || i.role == jump {
		current.epoch++
	}
	if i.out != nil && i.role != load {
		i.out.from, i.out.scalar = nil, nil
	}
	current.code = append(current.code, i)
}

func (f *function) write(to *strings.Builder) {
	f.dropUnread()
	f.delayLoads()
	f.mergeMoves()
	f.allocate()
	for _, i := range f.code {
		switch {
		case i.role == label:
			fmt.Fprintf(to, "\n%s:\n", i.label)
		case i.role == remark:
			fmt.Fprintln(to, i.text())
		case i.role == load && i.out.folded, i.role == move && i.out.final().number == i.in[0].final().number:
		default:
			fmt.Fprintf(to, "\t%s\n", i.text())
		}
	}
}

func (f *function) readers(r *register) (places []int) {
	for n, i := range f.code {
		for _, in := range i.in {
			if in != nil && in.final() == r {
				places = append(places, n)
			}
		}
	}
	return places
}

func (f *function) dropUnread() {
	for n, i := range slices.Backward(f.code) {
		if i.out != nil && i.role != effect && f.readers(i.out) == nil {
			f.code = slices.Delete(f.code, n, n+1)
		}
	}
}

// delayLoads moves each load down to its first reader, so that it holds a register
// for less long, or for no time at all.
func (f *function) delayLoads() {
	for n, i := range slices.Backward(f.code) {
		if i.role != load || i.out.from == nil {
			continue
		}
		readers := f.readers(i.out)
		reader := f.code[readers[0]]
		if reader.epoch != i.epoch {
			continue
		}
		i.out.folded = len(readers) == 1 && reader.foldable == i.out
		if i.out.folded {
			reader.in = append(reader.in, i.in...)
		}
		copy(f.code[n:], f.code[n+1:readers[0]])
		f.code[readers[0]-1] = i
	}
}

// mergeMoves computes a value straight into the variable that it is then moved to,
// if nothing needs the variable's old value in between.
func (f *function) mergeMoves() {
	for n, i := range f.code {
		if i.role != move {
			continue
		}
		from, to := i.in[0].final(), i.out.final()
		first := slices.IndexFunc(f.code, func(i *instruction) bool { return i.sets(from) })
		blocked := slices.ContainsFunc(f.code[first+1:n], func(i *instruction) bool {
			return i.role == label || i.role == jump || i.sets(to) || slices.Contains(i.registers(), to)
		})
		if !blocked && from != to && slices.Max(f.readers(from)) == n {
			from.merged = to
		}
	}
}

func (i *instruction) sets(r *register) bool { return i.out != nil && i.out.final() == r }

// registers returns those that an instruction reads or sets.
func (i *instruction) registers() (all []*register) {
	for _, r := range append([]*register{i.out}, i.in...) {
		if r != nil && !r.folded {
			all = append(all, r.final())
		}
	}
	return all
}

// lifetimes returns the first and the last instruction that needs each register. One
// that is alive on entering a loop lives through all of it.
func (f *function) lifetimes() (first, last map[*register]int) {
	first, last = map[*register]int{}, map[*register]int{}
	labels := map[string]int{}
	for n, i := range f.code {
		for _, r := range i.registers() {
			if _, seen := first[r]; !seen {
				first[r] = n
			}
			last[r] = n
		}
		if top, backward := labels[i.label]; i.role == jump && backward {
			for r := range first {
				if first[r] < top && last[r] > top {
					last[r] = n
				}
			}
		} else if i.role == label {
			labels[i.label] = n
		}
	}
	return first, last
}

// allocate numbers the registers, by linear scan.
func (f *function) allocate() {
	first, last := f.lifetimes()
	busyUntil := [2]map[int]int{{}, {}}
	for n, i := range f.code {
		if i.out == nil || i.out.folded || first[i.out.final()] != n {
			continue
		}
		r := i.out.final()
		candidates := target.numbers(r.class)
		if i.role == move {
			candidates = append([]int{i.in[0].final().number}, candidates...)
		}
		free := slices.IndexFunc(candidates, func(number int) bool { return busyUntil[r.class][number] <= n })
		if free < 0 {
			fail("out of registers")
		}
		r.number = candidates[free]
		busyUntil[r.class][r.number] = last[r]
	}
}
