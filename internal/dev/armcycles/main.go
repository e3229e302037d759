// Armcycles estimates what the codec costs on a Cortex-A72, with NEON and without, on a machine
// that has no ARM CPU. It needs qemu-aarch64 and LLVM.
//
//	go run ./internal/dev/armcycles [live] [file] [best]
//
// Qemu gives the instructions that a workload runs, so their count is exact. Stretches from all
// over that trace then go through llvm-mca. Its model has no cache misses and no mispredicted
// branches, and no load in it waits for a store, so the cycles are estimates.
package main

import (
	"bufio"
	"bytes"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

func main() {
	cases := os.Args[1:]
	if len(cases) == 0 {
		cases = []string{"live", "file", "best"}
	}
	folder, err := os.MkdirTemp("", "armcycles")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%-8s%-14s%14s%10s\n", "build", "each sample", "instructions", "cycles")
	for _, build := range []string{"neon", "purego"} {
		if err == nil {
			err = estimate(filepath.Join(folder, build), build, cases)
		}
	}
	_ = os.RemoveAll(folder) // it is temporary
	if err != nil {
		log.Fatal(err)
	}
}

// fileBlocks fills the lanes. Without them one block tells as much, and tracing is slow.
var fileBlocks = map[string]string{"neon": "32", "purego": "2"}

func estimate(binary, build string, cases []string) error {
	compile := exec.Command("go", "build", "-tags", build, "-o", binary, "./internal/dev/armcycles/workload")
	compile.Env, compile.Stderr = append(os.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0"), os.Stderr
	if err := compile.Run(); err != nil {
		return err
	}
	code, err := disassemble(binary)
	if err != nil {
		return err
	}
	var report bytes.Buffer
	qemu := exec.Command("qemu-aarch64", append([]string{"-cpu", "cortex-a72", "-d", "exec,nochain", binary, "-blocks", fileBlocks[build]}, cases...)...)
	qemu.Env, qemu.Stdout = append(os.Environ(), "GODEBUG=asyncpreemptoff=1"), &report
	log, err := qemu.StderrPipe()
	if err != nil {
		return err
	}
	if err := qemu.Start(); err != nil {
		return err
	}
	traces := code.follow(bufio.NewScanner(log))
	if err := qemu.Wait(); err != nil {
		return fmt.Errorf("the workload failed: %w", err)
	}
	for _, t := range traces {
		var name string
		var samples float64
		if _, err := fmt.Fscanln(&report, &name, &samples); err != nil {
			return err
		}
		cycles, err := cyclesPerInstruction(t.sample())
		if err != nil {
			return err
		}
		instructions := float64(t.instructions) / samples
		fmt.Printf("%-8s%-14s%14.0f%10.0f\n", build, name, instructions, cycles*instructions)
	}
	return nil
}

var totalCycles = regexp.MustCompile(`Total Cycles: +(\d+)`)

func cyclesPerInstruction(instructions []string) (float64, error) {
	mca := exec.Command("llvm-mca", "-mtriple=aarch64", "-mcpu=cortex-a72", "-iterations=1", "-all-views=false", "-summary-view")
	mca.Stdin, mca.Stderr = strings.NewReader(strings.Join(instructions, "\n")), os.Stderr
	summary, err := mca.Output()
	found := totalCycles.FindSubmatch(summary)
	if err != nil || found == nil {
		return 0, fmt.Errorf("llvm-mca gave no cycles: %w", err)
	}
	cycles, err := strconv.ParseFloat(string(found[1]), 64)
	return cycles / float64(len(instructions)), err
}
