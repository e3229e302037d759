package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// packages each put their files in a folder, whose path is absolute.
var packages = []struct {
	name  string
	build func(out, version string) error
}{
	{"the Python package", python},
	{"the npm package and the page", javascript},
	{"the C library", c},
	{"the programs", programs},
}

// platforms are the systems and CPUs that the programs are built for. The 32-bit ARM is
// version 6, which every Raspberry Pi runs.
var platforms = []string{"linux-amd64", "linux-arm64", "linux-arm", "darwin-amd64", "darwin-arm64", "windows-amd64", "windows-arm64"}

// leanTags leave out gRPC's pages for debugging, whose templates keep the linker from
// dropping unused methods, and net/http's copy of HTTP/2, which gRPC does not use.
const leanTags = "grpcnotrace,nethttpomithttp2"

// programs makes an archive of the programs and their documents for each system.
func programs(out, version string) error {
	for _, platform := range platforms {
		system, cpu, _ := strings.Cut(platform, "-")
		ending := ".tar.gz"
		if system == "windows" {
			ending = ".zip"
		}
		err := archive(out, "nutc-"+version+"-"+platform, ending, func(folder string) error {
			return errors.Join(
				os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs")),
				copyInto(folder, "README.md", "LICENSE"),
				run(".", []string{"GOOS=" + system, "GOARCH=" + cpu, "GOARM=6", "CGO_ENABLED=0"},
					"go", "build", "-trimpath", "-tags", leanTags, "-o", folder+string(filepath.Separator),
					"-ldflags", "-s -w -X github.com/nutc/nutc/internal/cli.version="+version, "./cmd/..."),
			)
		})
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
	}
	return nil
}

// javascript makes the npm package, and an archive of the page for a static host.
func javascript(out, version string) error {
	const home = "interop/js"
	if err := os.RemoveAll(filepath.Join(home, "out")); err != nil {
		return err
	}
	for _, command := range [][]string{
		{"npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund"},
		{"npm", "run", "build", "--", strings.TrimPrefix(version, "v")},
		{"npm", "pack", "--silent", "--pack-destination", out, "./out/package"},
	} {
		if err := run(home, nil, command...); err != nil {
			return err
		}
	}
	return archive(out, "nutc-"+version+"-page", ".zip", func(folder string) error {
		return os.CopyFS(folder, os.DirFS(filepath.Join(home, "out", "site")))
	})
}

// c makes an archive of the sources, since a device's own compiler must build them.
func c(out, version string) error {
	return archive(out, "nutc-"+version+"-c", ".tar.gz", func(folder string) error {
		return errors.Join(
			os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("interop/c/examples")),
			os.CopyFS(filepath.Join(folder, "test"), os.DirFS("interop/c/test")),
			copyInto(folder, "interop/c/nutc.c", "interop/c/nutc.h", "interop/c/Makefile", "docs/c.md", "LICENSE"),
		)
	})
}

// python makes a wheel for this system, and a source archive for the others.
func python(out, version string) error {
	return run("interop/python", []string{"NUTC_VERSION=" + pythonVersion(version)},
		"python3", "-B", "-c", "import backend, sys; backend.build_wheel(sys.argv[1]); backend.build_sdist(sys.argv[1])", out)
}

// pythonVersion spells a version as PEP 440 does. A label that it has no place for makes
// a development release, which likewise comes before the plain one.
func pythonVersion(version string) string {
	parts := regexp.MustCompile(`^v(\d+\.\d+\.\d+)(?:-(a|b|rc)(?:lpha|eta)?\.?(\d+)$|(.*))`).FindStringSubmatch(version)
	label := strings.Join(regexp.MustCompile(`[a-z0-9]+`).FindAllString(strings.ToLower(parts[4]), -1), ".")
	if label != "" {
		return parts[1] + ".dev0+" + label
	}
	return parts[1] + parts[2] + parts[3]
}
