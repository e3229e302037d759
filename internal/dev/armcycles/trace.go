package main

import (
	"bufio"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

// A listing is a program's instructions, by address.
type listing struct {
	text   map[uint64]string
	blocks map[uint64][]string
}

var (
	listed  = regexp.MustCompile(`^ *([0-9a-f]+):\s+(.*?)\s*(//.*)?$`)
	place   = regexp.MustCompile(`0x[0-9a-f]+ <.*>`)
	leaves  = regexp.MustCompile(`^(b|b\..*|bl|br|blr|ret|cbn?z|tbn?z|svc)(\s|$)`)
	calling = regexp.MustCompile(`^(bl|blr|ret|svc)(\s.*|$)`)
)

func disassemble(binary string) (*listing, error) {
	text, err := exec.Command("llvm-objdump", "-d", "--no-show-raw-insn", "--mattr=+crc,+crypto", binary).Output()
	l := &listing{map[uint64]string{}, map[uint64][]string{}}
	for line := range strings.SplitSeq(string(text), "\n") {
		if parts := listed.FindStringSubmatch(line); parts != nil {
			address, _ := strconv.ParseUint(parts[1], 16, 64)
			l.text[address] = place.ReplaceAllString(parts[2], "elsewhere")
		}
	}
	return l, err
}

// block returns what qemu runs in one go from an address: up to a branch, the end of a
// page, or its limit. Calls become branches, since llvm-mca charges 100 cycles for one.
func (l *listing) block(start uint64) []string {
	const page, limit = 4096, 512
	block, known := l.blocks[start]
	for at := start; !known; at += 4 {
		block = append(block, calling.ReplaceAllString(l.text[at], "b elsewhere"))
		if leaves.MatchString(l.text[at]) || (at+4)%page == 0 || len(block) == limit {
			l.blocks[start], known = block, true
		}
	}
	return block
}

// A trace is what ran between two marks.
type trace struct {
	code         *listing
	starts       []uint64
	instructions int
}

// follow reads qemu's log, whose lines are like "Trace 0: 0x7f… [flags/address/…] symbol".
// It keeps to the thread that calls mark.
func (l *listing) follow(log *bufio.Scanner) (traces []trace) {
	var thread string // empty outside the marks
	for log.Scan() {
		line := log.Text()
		head, _, _ := strings.Cut(line, ":")
		switch {
		case strings.HasSuffix(line, " main.mark") && thread == "":
			thread, traces = head, append(traces, trace{code: l})
		case strings.HasSuffix(line, " main.mark"):
			thread = ""
		case head == thread:
			start, _ := strconv.ParseUint(strings.SplitN(line, "/", 3)[1], 16, 64)
			t := &traces[len(traces)-1]
			t.starts, t.instructions = append(t.starts, start), t.instructions+len(l.block(start))
		}
	}
	return traces
}

// sample returns evenly spaced stretches of the instructions.
func (t *trace) sample() (instructions []string) {
	const stretches, stretch = 100, 2000
	n, period := 0, max(stretch, t.instructions/stretches)
	for _, start := range t.starts {
		block := t.code.block(start)
		if n%period < stretch {
			instructions = append(instructions, block...)
		}
		n += len(block)
	}
	return instructions
}
