// Release builds an archive of the two programs for each supported system:
//
//	go run ./internal/dev/release v1.0.0
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
)

func main() {
	dist := flag.String("o", "dist", "the folder to put the archives in")
	flag.Parse()
	log.SetFlags(0)
	version := flag.Arg(0)
	if flag.NArg() != 1 || !regexp.MustCompile(`^v\d+\.\d+\.\d+[-+.\w]*$`).MatchString(version) {
		log.Fatal("usage: go run ./internal/dev/release [-o FOLDER] vMAJOR.MINOR.PATCH")
	}
	if err := release(*dist, version); err != nil {
		log.Fatal(err)
	}
}

func release(dist, version string) error {
	if err := os.MkdirAll(dist, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, system := range []string{"linux", "darwin", "windows"} {
		for _, cpu := range []string{"amd64", "arm64"} {
			name, content, err := archive(version, system, cpu)
			if err == nil {
				err = os.WriteFile(filepath.Join(dist, name), content, 0o666)
			}
			if err != nil {
				return fmt.Errorf("%s/%s: %w", system, cpu, err)
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(content), name)
			log.Println(filepath.Join(dist, name))
		}
	}
	return os.WriteFile(filepath.Join(dist, "SHA256SUMS"), sums.Bytes(), 0o666)
}

func archive(version, system, cpu string) (name string, content []byte, err error) {
	stage, err := os.MkdirTemp("", "nutc-release")
	if err != nil {
		return "", nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(stage)) }()
	name = fmt.Sprintf("nutc-%s-%s-%s", version, system, cpu)
	if err := build(filepath.Join(stage, name), version, system, cpu); err != nil {
		return "", nil, err
	}

	var out bytes.Buffer
	if system == "windows" {
		w := zip.NewWriter(&out)
		err = errors.Join(w.AddFS(os.DirFS(stage)), w.Close())
		return name + ".zip", out.Bytes(), err
	}
	err = writeTarball(&out, stage)
	return name + ".tar.gz", out.Bytes(), err
}

func writeTarball(out io.Writer, folder string) error {
	compressed := gzip.NewWriter(out)
	w := tar.NewWriter(compressed)
	return errors.Join(w.AddFS(os.DirFS(folder)), w.Close(), compressed.Close())
}

// build fills a folder with the programs and their documents.
func build(folder, version, system, cpu string) error {
	if err := os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs")); err != nil {
		return err
	}
	for _, name := range []string{"README.md", "LICENSE"} {
		text, err := os.ReadFile(name)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), text, 0o666)
		}
		if err != nil {
			return err
		}
	}
	cmd := exec.Command("go", "build", "-trimpath", "-o", folder+string(filepath.Separator),
		"-ldflags", "-s -w -X github.com/nutc/nutc/internal/cli.version="+version, "./cmd/...")
	cmd.Env = append(os.Environ(), "GOOS="+system, "GOARCH="+cpu, "CGO_ENABLED=0")
	cmd.Stderr = os.Stderr
	return cmd.Run()
}
